"""Help for reading a file that is ambiguous."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The command line's --column, --default, --crs, --layer and the like."""

    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header
    defaults: Mapping[str, str | float] = field(default_factory=dict)  # field -> value where it is missing
    patterns: str | os.PathLike[str] | None = None  # the folder of the antenna patterns that a register names
    crs: str | None = None
    layer: str | None = None  # also a sheet, a file in an archive, or a raster's band
    skip_invalid: bool = False
    keep_repeats: bool = False
    encoding: str | None = None
    decimal: str | None = None
    layout: str | os.PathLike[str] | None = None  # a register's name, or a layout file
    save_layout: str | os.PathLike[str] | None = None  # where to keep these choices, once they have worked
    sites: str | os.PathLike[str] | None = None  # a table of sites, to join to a table of devices
    site_key: str | None = None  # the column that they share, or "DEVICE_HEADER=SITE_HEADER"
