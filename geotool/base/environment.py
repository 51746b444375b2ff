"""What QGIS, PostGIS, conda and Jupyter leave in the environment, and our libraries would obey."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from geotool.base.errors import GeotoolError

_PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")  # the first that is set counts
_GDAL_VARIABLES = ("GDAL_DATA", "GDAL_DRIVER_PATH")


def _rasterio_has_own_data() -> bool:
    """Return whether rasterio has its own data, as its wheels do. Importing it would make it read the variables."""
    spec = find_spec("rasterio")
    return bool(spec and spec.origin and (Path(spec.origin).parent / "proj_data" / "proj.db").is_file())


def _conda_share() -> Path | None:
    folders = (Path(sys.prefix, "share"), Path(sys.prefix, "Library", "share"))  # the second on Windows
    return next((folder for folder in folders if (folder / "proj" / "proj.db").is_file()), None)


def use_own_environment() -> None:
    """Clear other programs' variables, in a process that is ours alone and has imported nothing heavy yet.

    Processes that it starts inherit this.
    """
    os.environ.pop("MPLBACKEND", None)
    os.environ["MATPLOTLIBRC"] = os.devnull
    if _rasterio_has_own_data():
        own = {}
    elif share := _conda_share():
        own = {"PROJ_DATA": str(share / "proj"), "GDAL_DATA": str(share / "gdal")}
    else:
        return  # the system's GDAL, as in OSGeo4W, finds its data only through these variables
    for name in (*_PROJ_VARIABLES, *_GDAL_VARIABLES):
        os.environ.pop(name, None)
    os.environ.update(own)


def require_proj_database() -> None:
    """Without its database, GDAL writes no coordinate system, and reads that of a raster only in part."""
    import rasterio

    try:
        with rasterio.Env():  # it keeps GDAL's own complaint off the terminal
            rasterio.crs.CRS.from_epsg(4326)
    except rasterio.errors.CRSError as error:
        names = [name for name in _PROJ_VARIABLES if name in os.environ]
        if not names:
            raise GeotoolError(
                "rasterio cannot use PROJ's database. If PROJ_DATA or PROJ_LIB was set when Python started, start it"
                " again without them. If not, install rasterio again."
            ) from error
        raise GeotoolError(
            f"{names[0]} is set to {os.environ[names[0]]}, which holds no PROJ database that rasterio can use. QGIS,"
            f" PostGIS and conda set it for their own PROJ. Start Python again without {' and '.join(names)}."
        ) from error
