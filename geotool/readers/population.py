"""Read a population raster: its agglomerations (dense cells that share a side), or its people in any polygons."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from rasterio.windows import Window
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geotool.base.arrays import Array, best_of_each
from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.messages import advice, setting
from geotool.base.options import ReadOptions
from geotool.base.threads import with_progress
from geotool.base.wording import figure, when
from geotool.data import bundled
from geotool.geometry.coverage import Coverage
from geotool.geometry.earth import to_lat_lon, to_xyz, wrap_deg
from geotool.geometry.shapes import areas_only, cut_at_antimeridian
from geotool.geometry.spread import over_people
from geotool.model.dataset import Dataset
from geotool.readers.fields.words import words
from geotool.readers.formats.files import unpacked
from geotool.readers.formats.rasters import Grid
from geotool.readers.no_options import ASSIGN_CRS, taking_no_options
from geotool.scenario.deployment import Cities

_WINDOW_ROWS = 512
_WINDOW_COLUMNS = 8192
_AREA_STRIDE = 64  # columns that share one measured cell area
_LONGEST_EDGE_DEG = 0.02  # a longer edge of a polygon bends in a projection
_BESIDE_SEAM_DEG = 1e-8
_DENSEST_PER_KM2 = 5e6
_MOST_PEOPLE = 15e9  # above the world's population, with room for projections
_DENSEST_USUAL_PER_KM2 = 100_000
_SAME_TOTAL = 0.02  # cells of about 1 km2: it matters little which reading is meant
_SMALLER = "Clip it, or take the 1 km edition."
_READINGS = {"count": "people per cell", "density": "people per km2"}
_SQUARE = r"(?:sq(?:uare)? ?(?:{0})|(?:{0}) ?(?:2|sq(?:uared?)?|carres?|cuadrados?))"
_AREAS_KM2 = {
    _SQUARE.format("mi|miles?"): 1.609344**2,
    _SQUARE.format("km|kms|kilomet(?:er|re|ro)s?") + "|qkm": 1.0,
    _SQUARE.format("m|met(?:er|re|ro)s?"): 1e-6,
    "ha|hectares?|hectareas?|hektar": 0.01,
    "acres?": 0.0040468564224,
}
_MULTIPLES = {"thousands?|^1 ?000 ?s?(?= p)": 1e3, "millions?": 1e6}
_CELL = r"\b(cells?|pixels?|px|gridcells?)\b"
_DENSITY_WORDS = {"density", "dens", "pd", "densidad", "densite", "dichte"}
_COUNT_WORDS = {"count", "counts", "ppp", "ghs", "cell", "pixel", "landscan"}


@dataclass(frozen=True)
class Unit:
    kind: str | None  # count or density; None if the file leaves it open
    people: float = 1.0  # that a value of 1 stands for
    area_km2: float = 1.0  # over which a density is stated
    doubt: str = "does not say whether it holds counts or densities"


def _plain(text: str) -> str:
    text = text.lower().replace("²", "2").replace("é", "e").replace("/", " per ")
    return " ".join(re.sub(r"[^a-z0-9.]|(?<!\d)\.", " ", text).split())


def _area_km2(text: str) -> float | None:
    """Return the area in "per 100 m2" or "persons km-2"."""
    for pattern, area_km2 in _AREAS_KM2.items():
        if found := re.search(rf"(?:\bper (\d+(?:\.\d+)?) ?|\b)(?:{pattern})\b", text):
            return area_km2 * (float(found[1] or 1) or 1)
    return None


def _stated_unit(grid: Grid) -> Unit:
    """Return the unit that a raster states in its band's unit, or else its description and tags, or else its name."""
    tags = grid.file.tags() | grid.file.tags(grid.band)
    text = grid.unit or next((value for key, value in tags.items() if key.lower() in ("unit", "units")), "")
    unit = _plain(text)
    people = next((size for pattern, size in _MULTIPLES.items() if re.search(rf"\b(?:{pattern})\b", unit)), 1.0)
    if re.search(_CELL, unit):
        return Unit("count", people)
    if area_km2 := _area_km2(unit) or (1.0 if unit.endswith("per km") else None):
        return Unit("density", people, area_km2)
    if "per" in unit.split():
        return Unit(None, people, doubt=f"gives its values in {text!r}, which is not a known unit")
    described = [grid.file.descriptions[grid.band - 1] or "", *grid.file.tags(grid.band).values()]
    for label in (text, " ".join(described), grid.path.stem):
        said = set(words(label))
        plain = _plain(label)
        area_km2 = _area_km2(plain)
        density = bool(said & _DENSITY_WORDS or (area_km2 and "per" in said and not re.search(_CELL, plain)))
        count = bool(said & _COUNT_WORDS) and not (density and not said & {"count", "counts"})
        if density and count:
            break
        if density:
            return Unit("density", people, area_km2 or _area_km2(_plain(" ".join([*described, grid.path.stem]))) or 1.0)
        if count:
            return Unit("count", people)
    return Unit(None, people)


@dataclass(frozen=True)
class UrbanCells:
    """These are each urban cell's agglomeration, place and people.

    Hubs are scattered within cells along their sides.
    """

    label: Array
    column: Array
    row: Array
    people: Array
    lat_deg: Array
    lon_deg: Array
    steps_deg: Array  # latitude and longitude gained across a cell, and down it

    def place(self, agglomeration: Array, count: Array) -> tuple[Array, Array]:
        owner = pd.Index(agglomeration).get_indexer(self.label)
        kept = np.flatnonzero(owner >= 0)
        cell, across, down = over_people(owner[kept], self.column[kept], self.row[kept], self.people[kept], count)
        cell = kept[cell]
        lat_step, lon_step = self.steps_deg[0][:, cell] * across + self.steps_deg[1][:, cell] * down
        return self.lat_deg[cell] + lat_step, wrap_deg(self.lon_deg[cell] + lon_step)


def _cell_areas_km2(grid: Grid, window: Window) -> Array:
    columns = window.col_off + np.minimum(
        np.arange(0, window.width, _AREA_STRIDE) + _AREA_STRIDE // 2, window.width - 1
    )
    column, row = np.meshgrid(columns + 0.5, window.row_off + np.arange(window.height) + 0.5)
    sides = []
    with np.errstate(invalid="ignore"):
        for across, down in ((0.5, 0), (0, 0.5)):
            ends = [to_xyz(*grid.lat_lon(column + sign * across, row + sign * down)) for sign in (1, -1)]
            sides.append(ends[0] - ends[1])
        area_km2 = np.linalg.norm(np.cross(sides[0], sides[1], axis=0), axis=0)
    # Off the edge of a world projection, the nominal size serves.
    nominal_km2 = abs(grid.file.transform.determinant) * grid.crs.axis_info[0].unit_conversion_factor ** 2 / 1e6
    return np.repeat(np.where(np.isfinite(area_km2), area_km2, nominal_km2), _AREA_STRIDE, axis=1)[:, : window.width]


def _blocks(rows: range, columns: range) -> list[Window]:
    return [
        Window(left, top, min(_WINDOW_COLUMNS, columns.stop - left), min(_WINDOW_ROWS, rows.stop - top))
        for top in rows[::_WINDOW_ROWS]
        for left in columns[::_WINDOW_COLUMNS]
    ]


def _windows(grid: Grid) -> Iterator[tuple[Window, Array, Array]]:
    """Yield each inhabited window, with its values and the areas of its cells in km2."""
    windows = _blocks(range(grid.height), range(grid.width))
    for window in with_progress(windows, len(windows), "Reading the raster"):
        values = grid.read(window)
        values[~((values > 0) & (values < 1e30))] = 0  # voids, declared or not
        if values.any():
            yield window, values, _cell_areas_km2(grid, window)


def _people(values: Array, area_km2: Array, unit: Unit) -> Array:
    return values * (area_km2 * (unit.people / unit.area_km2) if unit.kind == "density" else unit.people)


def _readings(grid: Grid, unit: Unit) -> tuple[dict[str, float], list[str]]:
    """Return the total if the cells are counts and if they are densities, and which of the two totals are possible."""
    totals = dict.fromkeys(_READINGS, 0.0)
    crowded = set()
    for _, values, area_km2 in _windows(grid):
        for kind in totals:
            people = _people(values, area_km2, replace(unit, kind=kind))
            totals[kind] += people.sum()
            if (people > _DENSEST_PER_KM2 * area_km2).any():
                crowded.add(kind)
    return totals, [kind for kind, total in totals.items() if total <= _MOST_PEOPLE and kind not in crowded]


def _unit_choices(kinds: list[str]) -> str:
    return " or ".join(setting("cities.raster_unit", kind) for kind in kinds)


def _ask(problem: str, totals: dict[str, float], possible: list[str]) -> InputError:
    both = f"As counts it holds {totals['count']:,.0f} people, and as densities {totals['density']:,.0f}."
    remedy = "Neither can be: check that it is a raster of population."
    if possible:
        remedy = f"Say which with {_unit_choices(possible)}."
    return InputError(f"{problem}. {both} {remedy}")


def _looks_counted(grid: Grid, settings: Cities) -> bool:
    """Tell whether it holds whole numbers which, as counts, make cities as dense as real ones."""
    densest_per_km2 = 0.0
    for _, values, area_km2 in _windows(grid):
        if (values % 1).any():
            return False
        densest_per_km2 = max(densest_per_km2, (values / area_km2).max())
    return settings.min_density_per_km2 <= densest_per_km2 <= _DENSEST_USUAL_PER_KM2


def _settle(grid: Grid, settings: Cities) -> tuple[Unit, list[str]]:
    """Settle how to read the values, with a warning if the file does not say so itself."""
    unit = _stated_unit(grid)
    if settings.raster_unit != "auto":
        overruled = (
            f"{grid.name} says that it holds a {unit.kind},"
            f" but {setting('cities.raster_unit')} is {settings.raster_unit}."
        )
        return replace(unit, kind=settings.raster_unit), when(unit.kind not in (None, settings.raster_unit), overruled)
    if unit.kind:
        return unit, []
    totals, possible = _readings(grid, unit)
    alike = abs(totals["count"] - totals["density"]) <= _SAME_TOTAL * totals["count"]
    if len(possible) > 1 and not alike and "known unit" not in unit.doubt and _looks_counted(grid, settings):
        return replace(unit, kind="count"), [
            f"{grid.name} {unit.doubt}. Its values are whole numbers, so it was read as people per cell:"
            f" {totals['count']:,.0f} in all. As a density it would hold {totals['density']:,.0f}. "
            + advice(f"Settle it with {_unit_choices(['count', 'density'])}.")
        ]
    if not possible or "known unit" in unit.doubt or (len(possible) > 1 and not alike):
        raise _ask(f"{grid.name} {unit.doubt}", totals, possible)
    kind = possible[0]
    why = "its cells are of about 1 km2" if alike else "the other reading gives more people than there can be"
    return replace(unit, kind=kind), [
        f"{grid.name} {unit.doubt}. It was read as {_READINGS[kind]}, since {why}. "
        + advice(f"{_unit_choices([kind])} confirms that.")
    ]


def _require_possible(grid: Grid, unit: Unit, total: float, people: Array, area_km2: Array) -> None:
    if total > _MOST_PEOPLE or (people > _DENSEST_PER_KM2 * area_km2).any():
        excess = "more people than the world" if total > _MOST_PEOPLE else "over 5 million people per km2"
        raise _ask(f"Read as a {unit.kind}, {grid.name} would hold {excess}", *_readings(grid, unit))


def _urban_cells(grid: Grid, source: str, settings: Cities, unit: Unit) -> tuple[Array, Array, float]:
    """Return the sorted numbers and people of the urban cells, and the people of the whole raster."""
    numbers = [np.empty(0, int)]
    counts = [np.empty(0)]
    total = 0.0
    for window, values, area_km2 in _windows(grid):
        people = _people(values, area_km2, unit)
        total += people.sum()
        _require_possible(grid, unit, total, people, area_km2)
        row, column = np.nonzero(people >= settings.min_density_per_km2 * area_km2)
        numbers.append((row + window.row_off) * grid.width + column + window.col_off)
        counts.append(people[row, column])
        remedy = f"Raise {setting('cities.min_density_per_km2')}."
        require_within("urban raster cells", sum(map(len, numbers)), source, remedy)
    order = np.argsort(np.concatenate(numbers))
    return np.concatenate(numbers)[order], np.concatenate(counts)[order], total


def _label(number: Array, width: int, wraps: bool) -> Array:
    at_edge = number % width == width - 1
    beside = np.where(at_edge, number + 1 - width if wraps else -1, number + 1)
    neighbour = pd.Index(number).get_indexer(np.concatenate([beside, number + width]))
    cell = np.flatnonzero(neighbour >= 0)
    links = coo_array((np.ones(len(cell), bool), (cell % len(number), neighbour[cell])), shape=(len(number),) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def _names(grid: Grid, number: Array, label: Array, lat_deg: Array, lon_deg: Array, places: pd.DataFrame) -> Array:
    """Return the largest bundled place in each agglomeration, or else its position."""
    names = np.array([f"{lat:.2f}, {lon:.2f}" for lat, lon in zip(lat_deg, lon_deg, strict=True)], object)
    column, row = np.floor(grid.column_row(places["lat"].to_numpy(), places["lon"].to_numpy()))
    key = np.where((column >= 0) & (column < grid.file.width), row * grid.file.width + column, -1)
    cell = pd.Index(number).get_indexer(np.nan_to_num(key, nan=-1).astype(np.int64))
    inside = np.flatnonzero(cell >= 0)
    largest = inside[best_of_each(label[cell[inside]], places["population"].to_numpy()[inside])]
    names[label[cell[largest]]] = places["name"].to_numpy()[largest]
    return names


def read_population(path: Path, source: str, settings: Cities, options: ReadOptions) -> Dataset:
    grid = Grid(path, source, options.crs, options.layer)
    with grid.file:
        require_within("population raster cells", grid.width * grid.height, source, _SMALLER)
        unit, warnings = _settle(grid, settings)
        read_as = _READINGS[unit.kind or "count"]
        if unit.people != 1 or (unit.kind == "density" and unit.area_km2 != 1):
            read_as += f", converted from {grid.unit or 'its stated unit'}"
        number, people, total = _urban_cells(grid, source, settings, unit)
        if not len(number):
            raise InputError(
                f"{source}, read as {read_as}, holds {total:,.0f} people, and no cell has"
                f" {settings.min_density_per_km2:g} per km2. If that total is right,"
                f" lower {setting('cities.min_density_per_km2')}. If not, check {setting('cities.raster_unit')}."
            )
        width = grid.file.width
        label = _label(number, width, grid.crs.is_geographic and abs(grid.file.res[0] * width - 360) < 1e-3)
        row, column = np.divmod(number, width)
        lat, lon = grid.lat_lon(column + 0.5, row + 0.5)
        # Each side of a cell in degrees: four times the step from its middle to a point a quarter of a cell away.
        steps = [np.subtract(grid.lat_lon(column + x, row + y), (lat, lon)) * 4 for x, y in ((0.75, 0.5), (0.5, 0.75))]
        middle = np.stack([np.bincount(label, people * axis) for axis in to_xyz(lat, lon)])
        population = np.bincount(label, people)
        city_lat, city_lon = to_lat_lon(middle / population)
        names = _names(grid, number, label, city_lat, city_lon, bundled.places(settings.bundled))
        rows = pd.DataFrame({"name": names, "country": None, "lat": city_lat})
    rows = rows.assign(lon=city_lon, population=np.rint(population), altitude_m=np.nan, agglomeration=rows.index)
    rows = rows.sort_values("population", ascending=False, kind="stable", ignore_index=True)
    data = Dataset(source, rows, rows[[]], people=UrbanCells(label, column, row, people, lat, lon, np.stack(steps)))
    data.notes.append(
        f"Read {source} as {read_as}: {total:,.0f} people, {people.sum():,.0f} of them in {len(rows):,} agglomerations "
        f"of {settings.min_density_per_km2:g} per km2 or more."
    )
    data.warnings += warnings
    return data


def _in_cells(grid: Grid, shapes: Array) -> Array:
    """Return shapes in the raster's columns and rows.

    They are first cut to its surroundings, beyond which a projection may fail, and slit on the meridian opposite its
    middle, where a map of the world ends.
    """
    lat, lon = grid.lat_lon(*np.meshgrid(np.linspace(0, grid.width, 65), np.linspace(0, grid.height, 65)))
    middle_deg = lon[32, 32] if np.isfinite(lon[32, 32]) else 0.0
    half_deg = 180 - _BESIDE_SEAM_DEG
    south, north, reach_deg = -90.0, 90.0, half_deg
    if np.isfinite([lat, lon]).all():
        spare_deg = np.ptp(lat) / 10
        south, north = lat.min() - spare_deg, lat.max() + spare_deg
        reach_deg = min(1.1 * np.abs(wrap_deg(lon - middle_deg)).max(), half_deg)
    around = cut_at_antimeridian(shapely.box(middle_deg - reach_deg, south, middle_deg + reach_deg, north))
    near = shapely.segmentize(areas_only(shapely.intersection(shapes, around)), _LONGEST_EDGE_DEG)
    cells = shapely.transform(near, lambda xy: np.column_stack(grid.column_row(xy[:, 1], xy[:, 0])))
    if not np.isfinite(shapely.get_coordinates(cells)).all():
        raise InputError(f"The projection of {grid.name} cannot show all of the area. Reproject it to EPSG:4326.")
    return np.asarray(cells)


class PeopleMap:
    """This counts the people in polygons. Those of a cell are spread evenly over it, so none is lost or made."""

    def __init__(self, path: Path, settings: Cities) -> None:
        self._path = path
        self.name = path.name
        with self._opened() as grid:
            require_within("population raster cells", grid.width * grid.height, self.name, _SMALLER)
            self._unit, self.warnings = _settle(grid, settings)
            self._cell_km = grid.row_step_km(grid.width / 2, grid.height / 2)

    @contextmanager
    def _opened(self) -> Iterator[Grid]:
        with taking_no_options(crs=ASSIGN_CRS), unpacked(self._path, ReadOptions(), self.name) as (path, name, _):
            grid = Grid(path, name)
            with grid.file:
                yield grid

    def description(self) -> str:
        size = f" of about {figure(self._cell_km, 2)} km" if np.isfinite(self._cell_km) else ""
        return f"{self.name}, read as {_READINGS[self._unit.kind or 'count']}, and spread evenly over its cells{size}"

    def within(self, shapes: Array) -> tuple[Array, Array]:
        """Return the people of each shape, and the part of it that has values, in km²."""
        found = np.zeros((2, len(shapes)))
        with self._opened() as grid:
            coverage = Coverage(_in_cells(grid, shapes), grid.width, grid.height)
            windows = _blocks(*coverage.window)
            for window in with_progress(windows, len(windows), "Counting the people"):
                values = grid.read(window)
                known = (values >= 0) & (values < 1e30)  # not a void, declared or not
                area_km2 = _cell_areas_km2(grid, window)
                people = _people(np.where(known, values, 0), area_km2, self._unit)
                _require_possible(grid, self._unit, people.sum(), people, area_km2)
                found += [coverage.sums(each, window.row_off, window.col_off) for each in (people, known * area_km2)]
        people, covered_km2 = np.maximum(found, 0)
        return people, covered_km2
