"""matplotlib with our own settings, whatever the user's are. The caller's settings and backend stay as they were."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

_lock = threading.RLock()  # the settings are global, so two threads would restore each other's


def load_matplotlib() -> None:
    """Import matplotlib, even if MPLBACKEND names a backend that is not installed, as Jupyter's may not be."""
    with _lock:
        if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
            return
        backend = os.environ.pop("MPLBACKEND")
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend  # as its import would have, for the caller's own plots


@contextmanager
def default_style(settings: Mapping[str, Any]) -> Iterator[None]:
    """Use matplotlib's defaults and `settings`, in place of the user's matplotlibrc and rcParams."""
    load_matplotlib()
    import matplotlib.style

    with _lock, matplotlib.style.context(["default", dict(settings)]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive", UserWarning)
        yield
