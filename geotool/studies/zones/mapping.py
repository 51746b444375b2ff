"""From the figures of each cell to rasters and zones, over any area."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio import Affine, features

from geotool.base.arrays import Array, chunks
from geotool.base.errors import InputError
from geotool.base.limits import LIMITS
from geotool.base.messages import advice, option, setting
from geotool.base.threads import parallel
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ground
from geotool.geometry.lattice import area_km2
from geotool.result.result import Raster
from geotool.result.view import Style
from geotool.scenario import Scenario
from geotool.studies.zones.conclusion import EXCLUDED, ZONES, Areas
from geotool.studies.zones.exclusions import with_exclusions

_VICTIMS = ("earth_station", "receiver")  # columns that a layer has only if it needs them
_CELL_SIZES_DEG = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_COARSE_SIZES_DEG = (1.0, 0.5, 0.25)  # inclined satellites take some fifty times the work for each cell


class Kind(NamedTuple):
    """What a cell is, and why."""

    zone: str
    rule: str | None = None
    drs_lon_deg: float | None = None
    earth_station: str | None = None
    receiver: str | None = None


def _usual_cell_deg(bounds: tuple[float, float, float, float], scenario: Scenario) -> float:
    span_deg = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    sizes_deg = (*when(scenario.drs.inclined, *_COARSE_SIZES_DEG), *_CELL_SIZES_DEG)
    return next((size for size in sizes_deg if span_deg / size >= 200), _CELL_SIZES_DEG[-1])


def areas_of(layer: gpd.GeoDataFrame, cells: int) -> Areas:
    totals_km2 = {zone: float(layer["area_km2"][layer["zone"] == zone].sum()) for zone in ZONES}
    percent = {zone: 100 * own / sum(totals_km2.values()) for zone, own in totals_km2.items()}
    excluded = layer["rule"] == EXCLUDED
    by_radio = (layer["zone"] == "closed") & ~excluded
    parts = (float(100 * (layer["area_km2"][rows].sum() / layer["area_km2"].sum())) for rows in (excluded, by_radio))
    return Areas(cells, totals_km2, percent, *parts)


class ZoneMap:
    def __init__(
        self,
        area: Any,
        scenario: Scenario,
        kinds: Iterable[Kind],
        raster_names: Iterable[str],
        grid: LatLonGrid | None = None,
        excluded: gpd.GeoDataFrame | None = None,
    ) -> None:
        """The polygons `excluded` close their part of `layer`. The cells keep what the radio allows."""
        self.area = area
        self.excluded = excluded
        bounds = shapes.shortest_bounds(area)
        usual_deg = scenario.zones.resolution_deg or _usual_cell_deg(bounds, scenario)
        self.cell_deg = grid.transform[0] if grid else usual_deg
        self.grid = grid or LatLonGrid.over(bounds, self.cell_deg)
        both_turns = [area, shapely.transform(area, lambda xy: xy + np.array([360, 0]))]
        shape = (self.grid.rows, self.grid.columns)
        self.inside = features.geometry_mask(
            both_turns, shape, Affine(*self.grid.transform), all_touched=True, invert=True
        )
        if not self.inside.any():
            raise InputError("The area holds no square of the grid. Give a larger one.")
        self.kinds = sorted(kinds, key=lambda kind: -ZONES.index(kind.zone))
        self.index_of = {kind: index for index, kind in enumerate(self.kinds)}
        self.kind = np.zeros(shape, np.int32)  # an index into `kinds`
        self.values = {name: np.full(shape, np.nan, np.float32) for name in raster_names}

    def fill(self, assess: Callable[[Array, Array], tuple[Array, dict[str, Array]]], cells_at_once: int) -> None:
        """`assess` takes latitudes and longitudes, and gives each cell's kind and its value in each raster."""

        def fill_strip(strip: slice) -> None:
            row, column = np.nonzero(self.inside[strip])
            kind, found = assess(self.grid.lat_deg[strip][row], wrap_deg(self.grid.lon_deg[column]))
            self.kind[strip][row, column] = kind
            for name in self.values.keys() & found.keys():
                self.values[name][strip][row, column] = found[name]

        strips = chunks(self.grid.rows, cells_at_once // self.grid.columns)
        parallel(fill_strip, [strip for strip in strips if self.inside[strip].any()], "Mapping the zones")

    def layer(self, **by_kind: Array) -> gpd.GeoDataFrame:
        """One feature for each kind, cut to the area. More columns may be given, with a value for each kind."""
        parts: dict[int, list[Any]] = {}
        for outline, index in features.shapes(self.kind, self.inside):
            parts.setdefault(int(index), []).append(
                shapely.Polygon(outline["coordinates"][0], outline["coordinates"][1:])
            )
        found = sorted(parts)
        columns = pd.DataFrame(self.kinds).astype(dict.fromkeys(("rule", *_VICTIMS), "str") | {"drs_lon_deg": "float"})
        columns = columns.drop(columns=[name for name in _VICTIMS if columns[name].isna().all()]).assign(**by_kind)
        scale = np.array(self.grid.transform)[[0, 4]]
        origin = np.array(self.grid.transform)[[2, 5]]
        is_box = self.inside.all() and self.area.area >= shapely.box(*self.grid.bounds).area * (1 - 1e-9)

        def placed(index: int) -> Any:
            shape = shapely.transform(
                shapely.MultiPolygon(parts[index]), lambda cell: np.round(cell * scale + origin, 9)
            )
            shape = shapes.cut_at_antimeridian(shape if shape.is_valid else shapes.valid_area(shape))
            pieces = shapely.get_parts(shape if is_box else shapely.intersection(shape, self.area))
            return shapely.MultiPolygon([piece for piece in pieces if piece.area])

        areas = np.array(parallel(placed, found), object)
        layer = shapes.layer(columns.iloc[found].reset_index(drop=True).assign(area_km2=area_km2(areas)), areas)
        return with_exclusions(layer[layer["area_km2"] > 0].reset_index(drop=True), self.excluded)

    def areas(self, layer: gpd.GeoDataFrame) -> Areas:
        return areas_of(layer, int(self.inside.sum()))

    def extremes(self, name: str) -> list[float] | None:
        """The least and the greatest value of a raster."""
        if name not in self.values or np.isnan(self.values[name]).all():
            return None
        return [round(float(pick(self.values[name])), 2) for pick in (np.nanmin, np.nanmax)]

    def rasters(self, styles: dict[str, tuple[str, Style]]) -> dict[str, Raster]:
        return {name: Raster(self.values[name], self.grid.bounds, *about) for name, about in styles.items()}


def coarse_grid_warnings(mapped: ZoneMap, scenario: Scenario, surroundings: Mapping[str, Any]) -> list[str]:
    """The usual cell grows with the whole area, while the zone around an earth station stays as small as it was."""
    if scenario.zones.resolution_deg or not surroundings:
        return []
    bounds = {name: shapes.shortest_bounds(around) for name, around in surroundings.items()}
    name = min(bounds, key=lambda station: _usual_cell_deg(bounds[station], scenario))
    alone_deg = _usual_cell_deg(bounds[name], scenario)
    if mapped.cell_deg <= alone_deg:
        return []
    finer = setting("zones.resolution_deg", alone_deg)
    west, south, east, north = mapped.grid.bounds
    if ((east - west) / alone_deg + 1) * ((north - south) / alone_deg + 1) <= LIMITS["output raster cells"]:
        remedy = f"Give {finer}."
    else:
        box = " ".join(f"{edge_deg:.2f}" for edge_deg in bounds[name])
        remedy = f"Map one station at a time, with {finer} and its {option('bbox')} as the area: for {name}, {box}."
    return [
        f"The squares are {mapped.cell_deg:g}° wide, since the earth stations are far apart or the area is large."
        f" {name} alone would get {alone_deg:g}°. A zone that is smaller than a square may be missed. {advice(remedy)}"
    ]


def ground_remarks(scenario: Scenario, ground: Ground, terrain: set[str]) -> tuple[list[str], list[str]]:
    """Notes and warnings, from the states of the horizons that were needed."""
    height_m = scenario.stations.height_m
    centre = f"Each figure holds at the centre of its square, for an antenna {height_m:g} m above the ground."
    short = (
        f"The terrain does not cover every square out to {setting('stations.horizon_km')}. Where it is missing, nothing"
        " hides a DRS."
    )
    level = "The ground is taken as level. " + advice(f"{option('dem', ...)} lets hills hide and shield.")
    return [centre, *when(ground.dem is None, level)], when(ground.dem and terrain - {"traced"}, short)
