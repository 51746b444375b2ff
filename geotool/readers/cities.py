"""Read tables of agglomerations."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.messages import advice, option, setting
from geotool.base.options import ReadOptions
from geotool.base.threads import doing
from geotool.base.wording import counted
from geotool.data import bundled
from geotool.model.dataset import Dataset
from geotool.model.transmitters.known import assumed_class
from geotool.readers.fields import countries
from geotool.readers.fields.definitions import CITY_FIELDS, IMT_CITY_FIELDS, Field
from geotool.readers.fields.positions import check_order, read_position, require_fields, set_aside_notes
from geotool.readers.fields.records import Records
from geotool.readers.fields.unused import name_unused
from geotool.readers.fields.words import Words, words
from geotool.readers.formats.files import RASTERS, Source, open_table, read_table, unpacked
from geotool.readers.formats.table import Table
from geotool.readers.layouts.layout import save_choices, with_saved_choices
from geotool.scenario import Scenario
from geotool.scenario.deployment import Cities

BUNDLED_MINIMUM = 750_000  # F.1509 Annex 1, section 2.1
_LARGEST_IN_THOUSANDS = 60_000  # no agglomeration is larger; a table with nothing above may be in thousands
_MOST_CHECKED = 20_000  # the largest cities, whose positions are compared with their countries
_NO_DATA = (-99, -999, -9999)
_OWN_MEASURES = ("backoff_db", "downtilt_deg", "rain_mm_h")
_UN_HEADERS = {words("Urban Agglomeration"), words("Country or area")}
_UN_2025_HEADERS = {words("PWCent_Longitude"), words("PWCent_Latitude")}
_IN_THOUSANDS = re.compile(r"(?i)\(\s*thousands\s*\)|\b(in|en|em) (thousands|miles|milliers|tausend|milhares)\b")
_OF_PEOPLE = re.compile(r"(?i)popula|poblaci|habitant|einwohner|bev(ö|oe?)lkerung")


@doing("Reading the cities")
def read_cities(source: Source | None, settings: Cities, options: ReadOptions) -> Dataset:
    """Read the bundled table, a file or a frame, and apply the scenario's selection."""
    minimum = settings.min_population
    options, register = with_saved_choices(options)
    if register or options.sites or options.site_key:
        raise InputError(
            f"{option('sites')} and the layouts of registers are for stations."
            f" Give that file with {option('stations')}."
        )
    choices = options
    if source is None:
        data = _bundled_cities(settings)
        minimum = BUNDLED_MINIMUM if minimum is None else minimum
    elif isinstance(source, pd.DataFrame):
        data = _from_table(open_table(source, _fields(settings), options), settings, options)
    else:
        with unpacked(Path(source), options) as (path, name, options):
            if path.suffix.lower() in RASTERS:
                from geotool.readers.population import read_population  # late, since SciPy is slow to load

                data = read_population(path, name, settings, options)
                data.credit = _own_credit(data.source)
            else:
                data = _from_table(read_table(path, name, _fields(settings), options), settings, options)
    _select(data, minimum or 0, settings.countries)
    data.notes += save_choices(choices)
    return data


def _fields(settings: Cities) -> tuple[Field, ...]:
    return IMT_CITY_FIELDS if assumed_class(Scenario(cities=settings)).counted_by_area else CITY_FIELDS


def _bundled_cities(settings: Cities) -> Dataset:
    rows = bundled.places(settings.bundled).assign(altitude_m=np.nan)
    credit = bundled.CITY_CREDITS[settings.bundled]
    note = "Cities: the bundled table."
    if settings.bundled != "current":
        note = "Cities: the older bundled table (Natural Earth). "
        note += advice(f"{setting('cities.bundled', 'current')} takes newer figures.")
    data = Dataset("The bundled table", rows, rows[[]], [note], cleaned=True, credit=credit)
    if settings.year:
        data.warnings.append(f"{setting('cities.year')} has no effect: the bundled table has one figure for each city.")
    return data


def _own_credit(source: str, year: int | None = None) -> str:
    return f"Populations: {Path(source).name}" + (f", for {year}." if year else ".")


def _select(data: Dataset, minimum: float, wanted: tuple[str, ...]) -> None:
    largest = data["population"].max()
    before = len(data)
    data.keep(data["population"] >= minimum)
    if not len(data):
        raise InputError(
            f"{data.source}: no city has {minimum:,.0f} people; the largest has {largest:,.0f}. Lower"
            f" {setting('cities.min_population')}."
        )
    unknown = data.rows["country"].isna().to_numpy()
    if unknown.any():
        require_within("cities", unknown.sum(), data.source, f"Raise {setting('cities.min_population')}.")
        found = data["country"].astype(object)
        found[unknown] = countries.from_positions(data["lat"][unknown], data["lon"][unknown])
        data.rows = data.rows.assign(country=pd.Series(found, dtype="str"))
        data.notes.append(f"The country of {counted(unknown.sum(), 'city', 'cities')} was taken from the position.")
    if wanted:
        inside = data.rows["country"].isin([countries.require_code(name) for name in wanted]).to_numpy()
        data.keep(inside)
        if not inside.all():
            data.warnings.append(
                f"{setting('cities.countries')} drops {counted((~inside).sum(), 'city', 'cities')} of other"
                " countries, and their interference with them."
                " Neighbours add to the same satellites, so the sums here are too low."
            )
        if not len(data):
            size = f" of {minimum:,.0f} people or more ({setting('cities.min_population')})" if minimum else ""
            raise InputError(
                f"{data.source}: no city{size} is in {', '.join(wanted)}. Change {setting('cities.countries')}."
            )
    if len(data) < before:
        size = f" with {minimum:,.0f} people or more" if minimum else ""
        place = f" in {', '.join(wanted)}" if wanted else ""
        data.notes.append(f"Kept the {counted(len(data), 'city', 'cities')}{size}{place}.")


def _from_table(table: Table, settings: Cities, options: ReadOptions) -> Dataset:
    records = Records(table, _fields(settings), options)
    require_fields(records, "population")
    lat, lon = read_position(records)
    set_aside_notes(records, lat, lon)
    year = _choose_year(records, settings.year, lat, lon)
    population = _read_population(records)
    records.leave_out_for_lack(np.isnan(population), "no population", "population")

    given = records.text("country")
    match = records.match("country")
    country = countries.from_names(given)
    check_order(records, lat, lon, country)
    unknown = pd.unique(given[~country.astype(bool) & given.astype(bool) & ~records.aside])
    if not _countries_hold(records, given, country, lat, lon, population):
        country = np.full(len(records), None, object)
    elif len(unknown):
        records.warnings.append(
            f"Unknown countries, taken from the position instead: {', '.join(map(repr, unknown[:8]))}."
        )
    name = records.text("name")
    for row in np.flatnonzero(~name.astype(bool)):
        name[row] = f"Row {table.cells.index[row]}"
    altitude_m = records.number("altitude_m", void=_NO_DATA[1:])
    if not np.isnan(altitude_m).all():
        records.notes.append(f"The file's heights replace {setting('hubs.altitude_m')}.")
    hub_count = _read_hub_count(records, settings)
    measures = {name: records.number(name, "decimal") for name in _OWN_MEASURES if records.has(name)}
    if "built_up_km2" in records.fields and records.has("built_up_km2"):
        measures["built_up_km2"] = records.number("built_up_km2")
        records.notes.append("Where the file gives a built-up area, it replaces that of equation (5).")
    name_unused(records)
    if _has_headers(table, _UN_2025_HEADERS):
        records.warnings.append(
            "These are the headers of the UN's World Urbanization Prospects 2025, which counts only a city's dense"
            " core. That about halves the cities of the United States, and gives them fewer hubs."
        )
    data = records.finish(
        {"name": name, "country": country, "lat": lat, "lon": lon, "population": population, "altitude_m": altitude_m}
        | measures
        | ({} if np.isnan(hub_count).all() else {"hub_count": hub_count})
        | ({"given": given} if match and (given != country).any() else {})
    )
    data.credit = _own_credit(data.source, year)
    if match and "given" in data.rows:  # `country` holds the code; the user's own spelling is kept beside it
        data.extras.insert(0, records.header(match), data.rows.pop("given"), allow_duplicates=True)
    return data


def _has_headers(table: Table, headers: set[Words]) -> bool:
    return {*map(words, table.headers)} >= headers


def _read_hub_count(records: Records, settings: Cities) -> Array:
    count = records.number("hub_count", "thousands")
    records.wrong(count % 1 > 0, lambda row: f"hub_count {count[row]:g} is not a whole number")
    if given := int((~np.isnan(count)).sum()):
        kind = assumed_class(Scenario(cities=settings))
        assumed = f"the assumed number of {kind.noun}s" if kind.counted_by_area else "equation (6)"
        records.notes.append(f"The file's hub_count replaces {assumed} for {counted(given, 'city', 'cities')}.")
    return count


def _countries_hold(records: Records, given: Array, country: Array, lat: Array, lon: Array, population: Array) -> bool:
    """Warn of cities outside their country.

    Return False if the positions show that the codes are not those of countries.
    """
    match = records.match("country")
    rows = np.flatnonzero(country.astype(bool) & ~np.isnan(lat) & ~np.isnan(population))
    if match is None or not len(rows):
        return True
    if len(rows) > _MOST_CHECKED:
        rows = rows[np.argpartition(-population[rows], _MOST_CHECKED)[:_MOST_CHECKED]]
    astray = np.zeros(len(records), bool)
    astray[rows] = countries.far_from(country[rows], lat[rows], lon[rows])
    header = records.header(match)
    numbered = all(code.isdigit() for code in given[rows])
    maybe_states = words(header) in (("land",), ("staat",)) and all(len(code) <= 3 for code in given[rows])
    if astray.sum() > len(rows) / 2 and not match.chosen and (numbered or maybe_states):
        records.used[match.column] = ""
        records.warnings.append(
            f"Column {header!r} was not used: read as countries, its codes contradict the positions."
        )
        return False
    if astray.any():
        first = int(np.argmax(astray))
        records.warnings.append(
            f"The position is far outside the country in {records.name_rows(astray)}: lat {lat[first]:g}, lon"
            f" {lon[first]:g} is not in {given[first]}. Both were used as they are; check them."
        )
    return True


def _pick_year(records: Records, years: list[int], wanted: int | None) -> int:
    if wanted is not None and wanted not in years:
        held = ", ".join(map(str, years)) if len(years) < 12 else f"{years[0]} to {years[-1]}"
        raise InputError(
            f"{records.source} has no population for {wanted}. Set {setting('cities.year')} to one of: {held}."
        )
    year = wanted or min(years, key=lambda year: abs(year - date.today().year))
    note = f"Population of {year}."
    if len(years) > 1:
        note += " " + advice(f"{setting('cities.year', 'YEAR')} takes another.")
    records.notes.append(note)
    return year


def _choose_year(records: Records, wanted: int | None, lat: Array, lon: Array) -> int | None:
    """Choose and return the year of a table that has a column for each year, or a row for each city and year."""
    found = records.matches.get("population", [])
    dated = [match for match in found if match.year]
    if dated and (wanted or all(match.year or match.is_partial for match in found)):
        year = _pick_year(records, sorted({match.year or 0 for match in dated}), wanted)
        records.matches["population"] = [match for match in dated if match.year == year]
        records.used |= dict.fromkeys((match.column for match in dated), "")
        return year
    records.matches["population"] = [match for match in found if not match.year]
    if records.has("year") and pd.DataFrame({"lat": lat, "lon": lon}).dropna().duplicated().mean() > 0.3:
        years = records.number("year")
        if len(held := np.unique(years[~np.isnan(years)]).astype(int).tolist()) > 1:
            year = _pick_year(records, held, wanted)
            records.leave_out(years != year, "another year")
            return year
    if wanted:
        records.warnings.append(f"{setting('cities.year')} has no effect: the table has one figure for each city.")
    return None


def _read_population(records: Records) -> Array:
    match = records.match("population")
    if match and not match.unit and _IN_THOUSANDS.search(records.table.title):
        match = replace(match, unit="thousands")
        records.matches["population"] = [match]

    def unit_for(values: Array) -> str:
        if values.max() >= _LARGEST_IN_THOUSANDS or values.min() < 0 or match is None:
            return "persons"
        header = records.header(match)
        for line in records.table.about.splitlines():
            if _IN_THOUSANDS.search(line) and _OF_PEOPLE.search(line):
                records.notes.append(f"The figures are in thousands, as another sheet says: {line.strip()[:120]!r}.")
                return "thousands"
        # Under a bare year, a table of 2025 could as well hold areas or densities.
        of_2025 = _has_headers(records.table, _UN_2025_HEADERS) and not header.isdigit()
        if of_2025 or _has_headers(records.table, _UN_HEADERS):
            records.notes.append("These are the UN's headers, and its figures are in thousands.")
            return "thousands"
        raise InputError(
            f"{records.source}: the largest population is {values.max():,.10g}, which could be persons or thousands. "
            f"Say which, with {option('columns', f'population_persons={header}')}"
            f" or {option('columns', f'population_thousands={header}')}."
        )

    in_persons = (
        match is None or match.unit is None or records.fields["population"].units[match.unit](np.ones(1))[0] == 1
    )
    return np.rint(records.number("population", "thousands" if in_persons else "ask", unit_for, _NO_DATA))
