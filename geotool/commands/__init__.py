"""The public studies. Each module declares one: its function, and all that a front end must know of it.

A module imports nothing heavy until its function is called, so that `geotool --help` answers at once.
"""

from importlib import import_module

from geotool.commands.common.declaration import DECLARED, Command

# In the order of the manual. `sweep` is a function of its own in Python, and an option of two commands elsewhere.
NAMES = (
    "run", "plan", "scan", "track", "pocs", "assess", "link", "check", "zones", "allot", "pixels", "path", "hop",
    "metsat", "isl", "explain", "compare", "verify",
)  # fmt: skip


def declared(name: str) -> Command:
    import_module(f"{__name__}.{name}")
    return DECLARED[name]
