"""geotool: ITU-R spectrum-sharing studies between ground transmitters and satellites.

The names in `__all__` are the public API, with the formulas of `geotool.itu`. Every other submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geotool.base.errors import GeotoolError, InputError, OutputError, ScenarioError
from geotool.base.options import ReadOptions
from geotool.base.terrain import Terrain
from geotool.base.version import __version__

if TYPE_CHECKING:
    from geotool.commands.allot import allot
    from geotool.commands.assess import assess
    from geotool.commands.check import check
    from geotool.commands.common.files import load, read_cities, read_stations
    from geotool.commands.common.public_result import Result
    from geotool.commands.compare import compare
    from geotool.commands.explain import explain
    from geotool.commands.hop import hop
    from geotool.commands.isl import isl
    from geotool.commands.link import link
    from geotool.commands.metsat import metsat
    from geotool.commands.path import path
    from geotool.commands.pixels import pixels
    from geotool.commands.plan import plan
    from geotool.commands.pocs import pocs
    from geotool.commands.run import run
    from geotool.commands.scan import scan
    from geotool.commands.sweep import sweep
    from geotool.commands.track import track
    from geotool.commands.verify import verify
    from geotool.commands.zones import zones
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
    "assess",
    "check",
    "compare",
    "explain",
    "hop",
    "isl",
    "link",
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


# Every other name that loads late is a command, in its own module.
_MODULES = {
    "Result": "commands.common.public_result",
    "Scenario": "scenario",
    "load": "commands.common.files",
    "read_cities": "commands.common.files",
    "read_stations": "commands.common.files",
}


def __getattr__(name: str) -> Any:
    """Each function loads on first use, so that `geotool --help` answers at once."""
    if name == "itu":
        return import_module("geotool.itu")
    if name not in __all__:
        raise AttributeError(f"geotool has no {name!r}")
    module = _MODULES.get(name, f"commands.{name}")
    return getattr(import_module(f"geotool.{module}"), name)


def __dir__() -> list[str]:
    return list(__all__)
