"""The pieces of a mosaic are whole rasters, and the parts of rasters that a VRT names.

A VRT is read here, not by GDAL, which would follow its links anywhere and fill its gaps with zeros.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from rasterio import Affine
from rasterio.windows import Window

from geotool.base.errors import InputError
from geotool.base.files import note_read
from geotool.readers.formats.raster_files import RasterFile, Unzipped, rasters_in
from geotool.readers.formats.rasters import chained, choose_band, moved

_DEEPEST_VRT = 5
_SOURCES = ("SimpleSource", "ComplexSource", "AveragedSource")
_COMPUTED = ("LUT", "Exponent", "ColorTableComponent", "PixelFunctionType")
_RECTANGLE = ("xOff", "yOff", "xSize", "ySize")
_NAME_TILES = "Name the tiles themselves, or export it as a GeoTIFF."


@dataclass(frozen=True)
class Tile:
    file: RasterFile
    band: int
    part: Window  # of the file
    transform: Affine  # from the cells of that part
    wkt: str  # empty if unstated
    unit: str
    scale: float
    offset: float
    voids: tuple[float, ...] = ()  # stored values, besides the file's own nodata
    stored_scale: float = 1.0  # a VRT's arithmetic on the stored values, before `scale` and `offset`
    stored_offset: float = 0.0


def tiles_of(path: Path, band: int | None, band_parameter: str, depth: int = 0) -> list[Tile]:
    """Return the tiles of a raster, an archive or a VRT. Where they overlap, the earlier one takes precedence."""
    note_read(path)
    if path.suffix.lower() != ".vrt":
        return [_whole(file, band, band_parameter) for file in rasters_in(path)]
    if depth > _DEEPEST_VRT:
        raise InputError(f"{path} names itself, or is nested too deeply. {_NAME_TILES}")
    try:
        return _from_vrt(path, band, band_parameter, depth)
    except InputError:
        raise
    except (ElementTree.ParseError, OSError, ValueError, TypeError, LookupError, ArithmeticError):
        raise InputError(f"{path} is not a VRT that can be read. {_NAME_TILES}") from None


def _whole(file: RasterFile, band: int | None, band_parameter: str) -> Tile:
    unzipped = Unzipped(file.path, header_only=True) if file.gzipped else None
    with file.open(unzipped) as raster:
        band = choose_band(raster.count, band, file.name, band_parameter)
        part = Window(0, 0, raster.width, raster.height)
        wkt = raster.crs.to_wkt(version="WKT2_2019") if raster.crs else ""
        unit, scale, offset = (values[band - 1] for values in (raster.units, raster.scales, raster.offsets))
        return Tile(file, band, part, raster.transform, wkt, unit or "", scale, offset)


def _from_vrt(path: Path, band: int | None, band_parameter: str, depth: int) -> list[Tile]:
    root = _root(path)
    bands = root.findall("VRTRasterBand")
    chosen = bands[choose_band(len(bands), band, str(path), band_parameter) - 1]
    sources = [element for element in chosen if element.tag.endswith("Source")]
    computed = root.get("subClass") or any(element.tag in _COMPUTED for element in chosen.iter())
    if computed or not sources or any(source.tag not in _SOURCES for source in sources):
        raise InputError(f"{path} is not a plain mosaic: it warps or computes its values, or has none. {_NAME_TILES}")
    transform = _vrt_transform(root)
    canvas = Window(0, 0, int(root.attrib["rasterXSize"]), int(root.attrib["rasterYSize"]))
    tiles = []
    for source in reversed(sources):  # a later source is painted over an earlier one
        named = _source_path(path, source)
        its_band = int(source.findtext("SourceBand", "1"))
        voids = [float(text) for text in (source.findtext("NODATA"), chosen.findtext("NoDataValue")) if text]
        ratio = float(source.findtext("ScaleRatio", "1"))
        shift = float(source.findtext("ScaleOffset", "0"))
        to_nested = ~_vrt_transform(_root(named)) if named.suffix.lower() == ".vrt" else None
        for tile in tiles_of(named, its_band, "", depth + 1):
            to_source = chained(to_nested, tile.transform) if to_nested else Affine.identity()
            placed = _placed(tile, to_source, source, canvas)
            if placed is None:
                continue
            restated = (ratio, shift) != (1, 0) or chosen.find("Scale") is not None
            tiles.append(
                replace(
                    placed,
                    transform=chained(transform, placed.transform),
                    wkt=root.findtext("SRS", "").strip() or tile.wkt,
                    unit=chosen.findtext("UnitType") or ("" if (ratio, shift) != (1, 0) else tile.unit),
                    scale=float(chosen.findtext("Scale", "1")) if restated else tile.scale,
                    offset=float(chosen.findtext("Offset") or (0 if restated else tile.offset)),
                    voids=(*tile.voids, *voids),
                    stored_scale=tile.stored_scale * ratio,
                    stored_offset=tile.stored_offset * ratio + shift,
                )
            )
    return tiles


def _root(path: Path) -> ElementTree.Element:
    return ElementTree.parse(path).getroot()


def _vrt_transform(root: ElementTree.Element) -> Affine:
    numbers = root.findtext("GeoTransform", "0, 1, 0, 0, 0, 1")
    transform = Affine.from_gdal(*map(float, numbers.split(",")))
    if transform.is_degenerate:
        raise ValueError("its cells have no size")
    return transform


def _source_path(vrt: Path, source: ElementTree.Element) -> Path:
    name = source.findtext("SourceFilename", "").strip()
    beside = source.find("SourceFilename[@relativeToVRT='1']") is not None
    path = vrt.parent / name if beside else Path(name)
    remote = "://" in name or name.replace("\\", "/").startswith(("/vsi", "//"))
    if remote or path.suffix.lower() == ".zip" or not path.is_file():
        raise InputError(f"{vrt} names {name}, which is not a raster file on this computer. {_NAME_TILES}")
    return path


def _placed(tile: Tile, to_source: Affine, source: ElementTree.Element, canvas: Window) -> Tile | None:
    """Return the part of a tile that the VRT shows, with a transform to the VRT's cells, or None if it shows none."""
    to_canvas = to_source
    shown = [canvas.flatten()]
    rectangles = [source.find(tag) for tag in ("SrcRect", "DstRect")]
    if rectangles != [None, None]:
        taken, put = (
            [float(dict(rectangle.attrib if rectangle is not None else {})[key]) for key in _RECTANGLE]
            for rectangle in rectangles
        )
        if not min(taken[2:] + put[2:]) > 0:
            return None
        stretch = Affine.scale(put[2] / taken[2], put[3] / taken[3])
        to_canvas = chained(Affine.translation(*put[:2]), stretch, Affine.translation(-taken[0], -taken[1]), to_source)
        shown.append(put)
    start = np.zeros(2)
    end = np.array([tile.part.width, tile.part.height], float)
    for x, y, width, height in shown:
        start = np.maximum(start, np.floor(moved(~to_canvas, x, y) + 0.01))
        end = np.minimum(end, np.ceil(moved(~to_canvas, x + width, y + height) - 0.01))
    if not (start < end).all():
        return None
    (left, top) = map(int, start)
    (width, height) = map(int, end - start)
    part = Window(tile.part.col_off + left, tile.part.row_off + top, width, height)
    return replace(tile, part=part, transform=chained(to_canvas, Affine.translation(left, top)))
