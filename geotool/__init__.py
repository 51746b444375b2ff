"""geotool: ITU-R spectrum-sharing studies between ground transmitters and satellites.

The names in `__all__` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geotool.base.errors import GeotoolError, InputError, OutputError, ScenarioError
from geotool.base.options import ReadOptions
from geotool.base.terrain import Terrain
from geotool.base.version import __version__

if TYPE_CHECKING:
    from geotool.api import (
        allot,
        check,
        compare,
        hop,
        isl,
        load,
        metsat,
        path,
        pixels,
        plan,
        pocs,
        read_cities,
        read_stations,
        run,
        scan,
        sweep,
        track,
        verify,
        zones,
    )
    from geotool.result import Result
    from geotool.scenario import Scenario

__all__ = [
    "GeotoolError",
    "InputError",
    "OutputError",
    "ReadOptions",
    "Result",
    "Scenario",
    "ScenarioError",
    "Terrain",
    "__version__",
    "allot",
    "check",
    "compare",
    "hop",
    "isl",
    "load",
    "metsat",
    "path",
    "pixels",
    "plan",
    "pocs",
    "read_cities",
    "read_stations",
    "run",
    "scan",
    "sweep",
    "track",
    "verify",
    "zones",
]


def __getattr__(name: str) -> Any:
    """The GIS libraries load on first use, so that `geotool --help` answers at once."""
    if name not in __all__:
        raise AttributeError(f"geotool has no {name!r}")
    return getattr(import_module(f"geotool.{name.lower() if name[0].isupper() else 'api'}"), name)


def __dir__() -> list[str]:
    return list(__all__)
