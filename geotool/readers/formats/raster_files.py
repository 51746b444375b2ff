"""Find and open raster files, plain or packed. Only the named files are read, and never the network."""

import gzip
import re
import shutil
import tempfile
import warnings
import weakref
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import rasterio

from geotool.base.environment import require_proj_database
from geotool.base.errors import InputError, refuse_full_disk
from geotool.base.files import note_read
from geotool.base.limits import require_within
from geotool.base.version import RESULT_TAG

# GDAL picks a driver by a file's content, and some drivers follow links. None of these does.
_DRIVERS = ["GTiff", "AAIGrid", "HFA", "SRTMHGT", "DTED", "USGSDEM", "netCDF", "EHdr", "XYZ", "ENVI", "GPKG"]
_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".hgt", ".dt0", ".dt1", ".dt2", ".dem", ".nc", ".bil", ".flt")
_FORMATS = "GeoTIFF, ASCII grid, HGT, DTED, USGS DEM, IMG, BIL, FLT, ENVI, XYZ, GeoPackage or netCDF"
# The masks and quality layers that come with tiles of ASTER, ALOS and Copernicus.
_QUALITY_LAYER = re.compile(r"_(num|msk|stk|edm|flm|hem|wbm|acm|ql)(_\w+)?\.")
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HGT_BYTES = (2 * 1201**2, 2 * 1801 * 3601, 2 * 3601**2)


@contextmanager
def _reading(name: object) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, RuntimeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Unpack it yourself, or fetch it again.") from None
    except OSError as error:
        refuse_full_disk(error, name)
        raise InputError(f"{name}: {error.strerror}. Check its name, and that you may read it.") from None


def _refuse_mask(name: str) -> InputError:
    """Return the error for a mask that is no TIFF. GDAL would open a mask beside a raster with any driver."""
    return InputError(f"{name} lies beside a raster as its mask, but is not a TIFF. Remove it.")


def _open(address: str, name: str) -> rasterio.DatasetReader:
    require_proj_database()
    try:
        # This Env sets no option: it keeps GDAL's own complaints off the terminal.
        with rasterio.Env(), warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
            raster = rasterio.DatasetReader(address, driver=_DRIVERS)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
        raise InputError(f"{name} is not a raster that can be read ({_FORMATS}). Export it as a GeoTIFF.") from None
    if title := raster.tags().get(RESULT_TAG):  # in QGIS, these stand in one list with the user's own rasters
        raster.close()
        raise InputError(
            f"{name} is “{title}”, a map that geotool drew. It holds no terrain, rain or people. Give your own raster."
        )
    return raster


def _open_file(path: Path, name: str) -> rasterio.DatasetReader:
    with _reading(name):
        for other in path.parent.iterdir():
            if other.name.lower() == f"{path.name.lower()}.msk":
                with other.open("rb") as mask:
                    if mask.read(4) not in _TIFF_STARTS:
                        raise _refuse_mask(other.name)
    return _open(str(path.absolute()), name)  # an absolute path is never taken for a URL or an archive


def open_raster(path: Path, name: str) -> rasterio.DatasetReader:
    """Open a user's raster, and note the files that GDAL reads with it, such as a world file or a mask."""
    raster = _open_file(path, name)
    note_read(*map(Path, raster.files))
    return raster


class Unzipped:
    """This holds a gzipped raster, unpacked into a temporary folder that lasts as long as the object."""

    def __init__(self, packed: Path, header_only: bool = False) -> None:
        with _reading(packed):
            folder = tempfile.mkdtemp()
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.path = Path(folder, packed.stem)
            for suffix in (".prj", ".hdr", ".tfw"):
                if (beside := packed.with_name(self.path.stem + suffix)).is_file():
                    note_read(beside)
                    shutil.copyfile(beside, self.path.with_suffix(suffix))
            with packed.open("rb") as file, self.path.open("wb") as plain:
                file.seek(max(packed.stat().st_size - 4, 0))
                size = int.from_bytes(file.read(), "little")  # RFC 1952, ISIZE
                if header_only and self.path.suffix.lower() == ".hgt" and size in _HGT_BYTES:
                    plain.truncate(size)  # its name and size say all
                    return
                file.seek(0)
                with gzip.open(file) as stream:
                    while block := stream.read(1 << 24):
                        require_within("unpacked bytes", plain.tell() + len(block), str(packed), "Unpack it yourself.")
                        plain.write(block)


@dataclass(frozen=True)
class RasterFile:
    """A raster is a file on the disk, gzipped or not, or a member of a zip archive."""

    path: Path
    name: str  # for messages
    member: str = ""

    @property
    def gzipped(self) -> bool:
        return self.path.suffix.lower() == ".gz"

    def open(self, unzipped: Unzipped | None) -> rasterio.DatasetReader:
        if self.member:
            return _open(f"/vsizip/{self.path.as_posix()}/{self.member}", self.name)
        return _open_file(unzipped.path, self.name) if unzipped else open_raster(self.path, self.name)


def _tiles_among(names: Iterable[str], also: tuple[str, ...] = ()) -> list[str]:
    found = []
    for name in sorted(names):
        file = PurePosixPath(name.lower())
        hidden = any(part.startswith((".", "__macosx")) and part != "." for part in file.parts)
        if file.name.endswith((*_SUFFIXES, *also)) and not hidden and not _QUALITY_LAYER.search(file.name):
            found.append(name)
    return found


def files_of(path: Path) -> list[Path]:
    """Return a file itself, or the tiles in a folder and its subfolders."""
    with _reading(path):
        if path.is_file():
            return [path]
        if not path.is_dir():
            raise InputError(f"{path} does not exist. Check the name and folder.")
        names = [file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()]
    tiles = _tiles_among(names, (".zip", *(f"{suffix}.gz" for suffix in _SUFFIXES)))
    if not tiles:
        raise InputError(f"The folder {path} holds no raster ({_FORMATS}). Name the folder of the tiles, or a file.")
    return [path / name for name in tiles]


def rasters_in(path: Path) -> list[RasterFile]:
    """Return one raster, or those of a zip archive."""
    if path.suffix.lower() != ".zip":
        return [RasterFile(path.absolute(), str(path))]
    with _reading(path), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.lower().endswith(".msk"):
                with archive.open(name) as mask:
                    if mask.read(4) not in _TIFF_STARTS:
                        raise _refuse_mask(f"{path}/{name}")
        members = _tiles_among(archive.namelist())
    if not members:
        raise InputError(f"{path} holds no raster ({_FORMATS}). Unpack it and name the tiles, or move it away.")
    return [RasterFile(path.absolute(), f"{path}/{member}", member) for member in members]
