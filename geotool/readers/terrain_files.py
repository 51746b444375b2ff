"""Turn the user's terrain files into grids in metres, and settle their coordinate systems, bands and units."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
from rasterio.windows import Window

from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.terrain import Terrain
from geotool.data import bundled
from geotool.readers.formats.mosaic import Mosaic, TileReader, mosaics
from geotool.readers.formats.raster_files import files_of
from geotool.readers.formats.rasters import Georeference, moved, on_earth, parse_crs, require_position
from geotool.readers.formats.tiles import Tile, tiles_of

_FOOT_M = 0.3048
_UNITS_M = {
    r"m|met(er|re|ro)s?|masl|mamsl|msnm": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"(international|intl)?(ft|foot|feet)": _FOOT_M,
    r"(us|ussurvey|survey)(ft|foot|feet)|(ft|foot|feet)(us|ussurvey)": 1200 / 3937,
}
_NO_UNIT = ("", "unknown", "unspecified", "none")
_SAMPLE_CELLS = 64


def _unit_m(text: str) -> float | None:
    plain = re.sub(r"[\W_]", "", re.sub(r"\b(above|a\.?m?\.?s\.?l|msl)\b.*", "", text.lower()))
    return next((size_m for pattern, size_m in _UNITS_M.items() if re.fullmatch(pattern, plain)), None)


def _paths(terrain: Terrain) -> list[Path]:
    named = [terrain.paths] if isinstance(terrain.paths, str | os.PathLike) else terrain.paths
    if not isinstance(named, Sequence) or not named or not all(isinstance(one, str | os.PathLike) for one in named):
        raise InputError("Give terrain as a path, a list of one path or more, or geotool.Terrain(paths, ...).")
    return [Path(path) for path in named]


def _middle(tile: Tile) -> Window:
    width, height = min(tile.part.width, _SAMPLE_CELLS), min(tile.part.height, _SAMPLE_CELLS)
    return Window((tile.part.width - width) // 2, (tile.part.height - height) // 2, width, height)


class TerrainFiles:
    """This opens terrain files.

    With `is_cover`, the heights are those of trees and buildings, for which the command line has no options.
    """

    def __init__(self, terrain: Terrain, is_cover: bool) -> None:
        self._is_cover = is_cover
        self._reader = TileReader()
        self._on_earth = cache(on_earth)
        self._warned: dict[str, list[str]] = {}
        self.paths = _paths(terrain)
        self.files: list[Path] = []
        tiles: list[Tile] = []
        gathered = []  # the numbers of the tiles that were found in a folder or an archive
        for path in self.paths:
            first = len(tiles)
            for file in files_of(path):
                self.files.append(file)
                tiles += tiles_of(file, terrain.band, "" if is_cover else "dem_band")
            gathered.append(range(first, first if path.suffix.lower() == ".vrt" and path.is_file() else len(tiles)))
        if not tiles:
            raise InputError(f"{self.paths[0]} shows no part of any raster. Name the tiles themselves.")
        systems = self._systems(tiles, terrain.crs)
        tiles = self._in_metres(tiles, systems, terrain.unit)
        for numbers in gathered:
            self._refuse_rivals([tiles[number] for number in numbers])
        self.mosaics: list[Mosaic] = mosaics(tiles, systems, self._reader)
        self.warnings = [
            f"{names[0]}{f' (and {len(names) - 1:,} more)' if len(names) > 1 else ''} {text}"
            for text, names in self._warned.items()
        ]

    def _systems(self, tiles: list[Tile], given: str | None) -> list[pyproj.CRS]:
        stated = [self._on_earth(tile.wkt) for tile in tiles]
        if given is not None:
            crs = on_earth(parse_crs(given, "dem_crs").to_wkt())
            if crs is None:
                raise InputError(
                    f"{option('dem_crs', given)} does not place a grid on the Earth. Give one like EPSG:2056."
                )
            stated = [crs if own is None or all(stated) else own for own in stated]
        remedy = f"Give it with {option('dem_crs', 'EPSG:CODE')}."
        if self._is_cover:
            remedy = "Assign one in QGIS (Raster > Projections)."
        systems = []
        for tile, crs in zip(tiles, stated, strict=True):
            require_position(tile.transform, tile.file.name)
            x, y = moved(tile.transform, tile.part.width / 2, tile.part.height / 2)
            if crs is None:
                hint = " Its coordinates look like degrees (EPSG:4326)." if abs(x) <= 360 and abs(y) <= 90 else ""
                raise InputError(f"{tile.file.name} has no coordinate system on the Earth. {remedy}{hint}")
            if crs.is_geographic and (abs(x) > 540 or abs(y) > 90):
                raise InputError(f"{tile.file.name} lies at {x:.0f}, {y:.0f}, so {crs.name} is not its CRS. {remedy}")
            systems.append(crs)
        return systems

    def _in_metres(self, tiles: list[Tile], systems: list[pyproj.CRS], given: str | None) -> list[Tile]:
        given_m = None if given is None else _unit_m(str(given))
        if given is not None and given_m is None:
            raise InputError(f"{option('dem_unit', given)} is not a known unit. Give m, dm, cm, mm, ft or ftUS.")
        stated = [self._stated_unit_m(tile, crs) for tile, crs in zip(tiles, systems, strict=True)]
        all_stated = all(size_m for size_m, _ in stated)
        converted = []
        for tile, crs, (size_m, doubt) in zip(tiles, systems, stated, strict=True):
            if given_m and (all_stated or size_m is None):
                size_m = given_m
            elif doubt:
                raise self._ask_unit(tile, doubt)
            elif size_m is None:
                self._check_metres(tile, crs)
            factor = size_m or 1.0
            converted.append(replace(tile, scale=tile.scale * factor, offset=tile.offset * factor))
        return converted

    def _stated_unit_m(self, tile: Tile, crs: pyproj.CRS) -> tuple[float | None, str]:
        """Return the unit that the band and the CRS state, or else what is doubtful about it."""
        upright = crs if len(crs.axis_info) > 2 else self._on_earth(tile.wkt) or crs
        axis = upright.axis_info[2] if len(upright.axis_info) > 2 else None
        names = [axis.name, *(part.name for part in upright.sub_crs_list[1:])] if axis else []
        if "ellipsoid" in " ".join([*names, tile.unit]).lower() and not self._is_cover:
            self._warn(
                tile,
                "has heights above the ellipsoid. They are taken as above the sea, which is up to 106 m off."
                " Convert them to a geoid, such as EGM2008 (EPSG:3855).",
            )
        if axis and axis.direction == "down":
            raise InputError(f"{tile.file.name} holds depths ({upright.name}). Convert it to heights above the sea.")
        axis_m = axis.unit_conversion_factor if axis else None
        if tile.unit.strip().lower() in _NO_UNIT:
            return axis_m, ""
        band_m = _unit_m(tile.unit)
        if band_m is None:
            return None, f"gives its heights in {tile.unit!r}, which is not a known unit"
        if axis and axis_m and abs(band_m / axis_m - 1) > 1e-4:
            return None, f"gives its heights in {tile.unit!r}, but its CRS gives them in {axis.unit_name!r}"
        return band_m, ""

    def _check_metres(self, tile: Tile, crs: pyproj.CRS) -> None:
        """Check the heights against the bundled ones, since a grid in feet often has its heights in feet too."""
        if not crs.is_projected or abs(crs.axis_info[0].unit_conversion_factor - _FOOT_M) > 1e-3:
            return
        doubt = "has its grid in feet, and does not state the unit of its heights"
        cells = Georeference(crs, tile.transform, tile.part.width, tile.part.height, tile.file.name)
        lat, lon = cells.lat_lon(np.array([cells.width / 2]), np.array([cells.height / 2]))
        from_feet_m = self._reader.read(replace(tile, scale=tile.scale * _FOOT_M), _middle(tile))
        if not self._is_cover and np.isfinite([lat, lon]).all() and np.isfinite(from_feet_m).any():
            coarse_m = bundled.ground_m(lat, lon)[0]
            feet_m = np.nanmedian(from_feet_m)
            if abs(feet_m - coarse_m) < abs(feet_m / _FOOT_M - coarse_m):
                raise self._ask_unit(tile, f"{doubt}. They look like feet: the ground there is near {coarse_m:.0f} m")
        self._warn(tile, f"{doubt}. They were read as metres. {advice(self._unit_remedy())}")

    def _refuse_rivals(self, tiles: list[Tile]) -> None:
        """Refuse tiles that give different heights for the same cells, as a surface model beside the terrain would."""
        seen: dict[object, Tile] = {}
        for tile in tiles:
            other = seen.setdefault((tile.wkt, tile.transform, tile.part.flatten()), tile)
            if other is not tile:
                apart_m = self._reader.read(tile, _middle(tile)) - self._reader.read(other, _middle(other))
                if (np.abs(apart_m) > 1).any():
                    raise InputError(
                        f"{other.file.name} and {tile.file.name} give different heights for the same ground."
                        " Name only the files that hold the terrain, after unpacking them if they share an archive."
                    )

    def _unit_remedy(self) -> str:
        if self._is_cover:
            return "Export it in metres, with m as its band's unit."
        return f"Settle it with {option('dem_unit', 'm')} or {option('dem_unit', 'ft')} (also dm, cm, mm, ftUS)."

    def _ask_unit(self, tile: Tile, doubt: str) -> InputError:
        return InputError(f"{tile.file.name} {doubt}. {self._unit_remedy()}")

    def _warn(self, tile: Tile, text: str) -> None:
        self._warned.setdefault(text, []).append(tile.file.name)
