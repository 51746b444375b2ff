"""The names that Windows cannot give to a file or folder. It finds most of them out only when they are written."""

import os
import re
import sys
from pathlib import PureWindowsPath

from geotool.base.errors import OutputError
from geotool.base.messages import option

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(?i)(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[1-9¹²³]) *(?:\.|$)")
_MOST_CHARACTERS = 255


def _fault(name: str) -> str | None:
    if found := _FORBIDDEN.search(name):
        return f"Windows allows no {found[0]!r} in a name"
    if found := _DEVICE.match(name):
        return f"Windows keeps the name {found[1]} for a device"
    if name != ".." and name.endswith((".", " ")):
        return "Windows drops a dot or a space at the end of a name"
    if len(name) > _MOST_CHARACTERS:
        return f"a name of over {_MOST_CHARACTERS} characters is too long for Windows"
    return None


def require_valid_name(path: str | os.PathLike[str], parameter: str, system: str = sys.platform) -> None:
    """Refuse, on Windows, an output's path with a part that cannot be."""
    if system != "win32":
        return
    whole = PureWindowsPath(path)
    for name in whole.parts[1:] if whole.anchor else whole.parts:
        if fault := _fault(name):
            raise OutputError(f"Cannot write {path}: {fault}. Give {option(parameter)} another name.")
