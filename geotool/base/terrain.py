"""The user's terrain files, and what they fail to say of themselves."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

_File: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Terrain:
    """Terrain with the command line's --dem-crs, --dem-band and --dem-unit. Give it as `dem=`.

    `crs` and `unit` serve the files that state none. Where all files state one, they replace it.
    """

    paths: _File | Sequence[_File]  # rasters, archives or folders
    _: KW_ONLY
    crs: str | None = None
    band: int | None = None  # counted from 1
    unit: str | None = None  # of the heights: m, dm, cm, mm, ft or ftUS


TerrainSource: TypeAlias = _File | Sequence[_File] | Terrain
