"""Records hold a table's fields as checked arrays, with an account of every row and column."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from geotool.base import messages
from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.wording import counted
from geotool.model.dataset import WRONG_ROW, Dataset, UnreadRow, with_extras
from geotool.readers.fields import column_parts
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.feedback import forget_own_values
from geotool.readers.fields.headers import Match, header_labels, match_headers, named_field
from geotool.readers.fields.numbers import AmbiguousError, Parsed, is_missing, parse_angles, parse_dates, parse_numbers
from geotool.readers.fields.words import words
from geotool.readers.formats.table import LISTED_ROWS, Table, cell_text

_TWO_NUMBERS = re.compile(r"-?\d[\d.,]* ?/ ?-?\d[\d.,]* ?[A-Za-z]*")
_HASH_FACTOR = 1000 * np.pi  # irrational, so that the places of a regular grid seldom share a hash
_GERMAN = {"lange", "laenge", "langengrad", "laengengrad", "breite", "breitengrad", "einwohner", "frequenz"}


class NoUsableRowError(InputError):
    """Every row was left out. `data` has no rows, but the account of those."""

    def __init__(self, message: str, data: Dataset | None = None) -> None:
        super().__init__(message)
        self.data = data


class Records:
    def __init__(self, table: Table, fields: Sequence[Field], options: ReadOptions) -> None:
        is_filled = table.cells.notna().any(axis=1).to_numpy() | table.cells.index.isin(table.faults)
        table.keep(is_filled | (table.geometry is not None))
        self.defaults: dict[str, tuple[str, str | None]] = {}
        for name, value in options.defaults.items():
            field, unit = named_field(name, fields, "defaults")
            self.defaults[field.name] = (str(value), unit)
        self._earlier_defaults = forget_own_values(table, fields, self.defaults)
        self.table = table
        self.options = options
        self.source = table.source
        self.fields = {field.name: field for field in fields}
        self.matches = match_headers(table.headers, fields, options.columns, table.source, self.fits)
        self.labels = header_labels(table.headers, fields, options.columns)
        self.is_output = bool(table.dropped)  # of geotool
        self._sort_out_matches()
        self.notes = list(table.notes)
        self.warnings = list(table.warnings)
        self.used: dict[int, str] = dict.fromkeys(table.dropped, "")
        self.carried: set[int] = set()  # columns that are read, and passed on as they are too
        self.zero_watts_is_missing = False
        self.defaulted: dict[str, Array] = {}  # for each field, the rows that took its default
        self.far_ends: tuple[Array, Array] | None = None  # of links drawn as lines
        self._is_wrong = np.zeros(len(self), bool)
        self._is_omitted = np.zeros(len(self), bool)
        self.faults = np.empty(len(self), object)  # why a row is wrong
        self.omissions = np.empty(len(self), object)  # why a row is left out
        self._lacking = np.empty(len(self), object)  # the fields for lack of which a row is left out
        self.aside = np.zeros(len(self), bool)  # rows that are not data: notes, repeated headers
        if not len(self):
            raise InputError(f"{self.source} has no rows of data. It needs a header and a row for each place.")
        numbers = table.cells.index
        self.wrong(numbers.isin(table.faults), lambda row: table.faults[numbers[row]])
        for reason in dict.fromkeys(table.asides.values()):
            self.set_aside(numbers.isin([row for row, why in table.asides.items() if why == reason]), reason)

    def __len__(self) -> int:
        return len(self.table.cells)

    @property
    def usable(self) -> Array:
        """Return the rows that are so far neither wrong nor left out."""
        return ~self._is_wrong & ~self._is_omitted

    def fits(self, field: Field, column: int) -> bool:
        cells = [cell_text(cell) for cell in self.table.cells[column].dropna()[:50] if not is_missing(cell)]
        if field.kind == "text":
            return field.name != "name" or not all(cell.isdigit() for cell in cells)
        with_digits = sum(bool(re.search(r"\d", cell)) for cell in cells)
        return field.kind in ("lat", "lon") or with_digits >= len(cells) / 2

    def keep_matches(self, name: str, is_kept: Callable[[str, Match], bool]) -> None:
        """Take from a field the columns that fail a test."""
        if kept := [match for match in self.matches.pop(name, []) if is_kept(name, match)]:
            self.matches[name] = kept

    def _sort_out_matches(self) -> None:
        """Pass over a number's empty columns if it has another, and the columns of an end that an output carries."""

        def is_no_echo(name: str, match: Match) -> bool:
            return match.chosen or self.header(match) == name or not match.label.may_name_an_end

        def has_cells(name: str, match: Match) -> bool:
            return self.header(match) == name or bool(self.table.cells[match.column].notna().any())

        for name, found in list(self.matches.items()):
            if self.is_output:
                self.keep_matches(name, is_no_echo)
            elif len(found) > 1 and not found[0].year and any(has_cells(name, match) for match in found):
                self.keep_matches(name, has_cells)

    def _glance(self, name: str, match: Match, unit: str | None) -> Array:
        """Return a column's numbers as the field would have them, but use and check nothing."""
        try:
            return _convert(self.fields[name], self.parse(name, match, "decimal"), match.unit or unit)
        except InputError:
            return np.full(len(self), np.nan)

    def typical(self, name: str, match: Match, unit: str | None = None) -> float:
        """Return a column's median in the field's unit, or NaN. `unit` is for a header that names none."""
        values = self._glance(name, match, unit)
        values = values[np.isfinite(values)]
        return float(np.median(values)) if len(values) else np.nan

    def agree(self, name: str, first: Match, second: Match) -> bool:
        """Tell whether a second column of a field adds nothing to the first, but for rounding."""
        ours, theirs = self._glance(name, first, second.unit), self._glance(name, second, first.unit)
        slack = 1e-5 if name.endswith("_ghz") else 0.06
        return bool(((np.abs(ours - theirs) <= slack) | np.isnan(theirs)).all())

    def header(self, match: Match) -> str:
        return self.table.headers[match.column]

    def match(self, name: str) -> Match | None:
        """Return the column of a field. Two equally likely columns of numbers are for the user to settle."""
        found = self.matches.get(name, [])
        if self.fields[name].kind in ("lat", "lon"):
            found = [match for match in found if not column_parts.is_angle_part(match)] or found[:1]
        rivals = [match for match in found if match.rank == found[0].rank]
        same_header = len({self.header(match) for match in rivals}) < len(rivals)
        differ = any(
            not self.table.cells[match.column].equals(self.table.cells[found[0].column]) for match in rivals[1:]
        )
        in_other_units = len({match.unit for match in rivals}) == len(rivals) and found and not found[0].is_partial
        if differ and self.fields[name].kind != "text" and not in_other_units:
            headers = " or ".join(repr(self.header(match)) for match in rivals)
            remedy = "Rename one of them" if same_header else f"Choose with {self._naming(name)}"
            if same_header and "rx_lat" in self.fields and len(rivals) == 2:
                remedy += ". If they are a link's two ends, put A after each header of one end, and B after the other's"
            raise InputError(f"{self.source}: {name} could be the column {headers}. {remedy}.")
        return found[0] if found else None

    def _naming(self, *names: str) -> str:
        """Spell the option by which a user names the columns of these fields."""
        return option("columns", *(f"{self.fields[name].stem}=HEADER" for name in names))

    def has(self, name: str) -> bool:
        return name in self.matches or name in self.defaults

    def lacks(self, *names: str) -> str:
        headers = ", ".join(repr(header[:40]) for header in self.table.headers[:30])
        remedies = self._naming(*names)
        which = "ones" if len(names) > 1 else "one"
        return (
            f"No column holds {' or '.join(names)}. The columns are {headers}. Name the right {which} with {remedies}."
        )

    def name_rows(self, rows: Array) -> str:
        return self.table.name_rows(rows)

    def leave_out_for_lack(self, rows: Array, reason: str, fields: str) -> None:
        """Leave out rows that lack a value. Unlike a note or a repeat, such a row is something that goes untested."""
        self._lacking[rows & ~self._is_omitted] = fields
        self.leave_out(rows, reason)

    def set_aside(self, rows: Array, reason: str) -> None:
        """Leave rows out, whatever is wrong with them."""
        self.leave_out(rows, reason)
        self.aside |= rows

    def wrong(self, rows: Array, reason: Callable[[int], str]) -> None:
        for row in np.flatnonzero(rows & ~self._is_wrong).tolist():
            self.faults[row] = reason(row)
            self._is_wrong[row] = True

    def leave_out(self, rows: Array, reason: str) -> None:
        self.omissions[rows & ~self._is_omitted] = reason
        self._is_omitted |= rows

    def text(self, name: str) -> Array:
        """Return a field's text in each row, or None where it is missing."""
        match = self.match(name)
        default = self.defaults.get(name, (None,))[0]
        if match is None:
            if default is not None:
                self.defaulted[name] = np.ones(len(self), bool)
            return np.full(len(self), default, object)
        self.used[match.column] = name
        cells = self.table.as_written(match.column)
        try:
            texts = np.fromiter(map(str.strip, cells), object, len(cells))
        except TypeError:  # numbers or gaps among the text
            texts = np.fromiter(map(cell_text, cells), object, len(cells))
        empty = ~texts.astype(bool)
        texts[empty] = default
        if default is not None:
            self.defaulted[name] = empty
        return texts

    def parse(self, name: str, match: Match, doubt: Literal["decimal", "thousands", "ask"] = "ask") -> Parsed:
        """Return a column's numbers, in the unit that they were written in."""
        field = self.fields[name]
        cells = self.table.cells[match.column]
        parts = self._angle_parts(name, match)
        if cells.dtype.kind in "iuf" and field.kind != "date" and not parts:
            values = cells.to_numpy(float, na_value=np.nan)
            # In a column of people, 1.200 may be twelve hundred.
            if doubt != "thousands" or cells.dtype.kind != "f" or not ((values > 0) & (values < 1000)).any():
                return Parsed(values, np.zeros(len(self), bool))
        written = self.table.as_written(match.column)
        try:
            if field.kind == "date":
                return parse_dates(written)
            if field.kind == "number":
                decimal = self.options.decimal or (self.table.decimal if doubt == "ask" else None)
                return parse_numbers(written, field.units, doubt, decimal)
        except AmbiguousError as error:
            remedy = f"Give {option('decimal', '.')} or {option('decimal', ',')}"
            if field.kind == "date":
                remedy = "Write dates as 2024-02-01"
            where = f"{self.source}, row {self.table.cells.index[error.row]}"
            raise InputError(f"{where}: {name} {written[error.row]!r} could be {error}. {remedy}") from None
        if parts:
            written = column_parts.whole_angles(written, {part: self.table.as_written(c) for part, c in parts.items()})
        return parse_angles(written, field.kind, any(_GERMAN.intersection(words(h)) for h in self.table.headers))

    def _chosen_part(self, name: str, part: str) -> int | None:
        return next((match.column for match in self.matches.get(f"{name}.{part}", [])), None)

    def _angle_parts(self, name: str, degrees: Match) -> dict[str, int]:
        """Return the columns of minutes, seconds and side that go with a column of degrees."""
        axis = self.fields[name].kind
        if axis not in ("lat", "lon"):
            return {}
        found = column_parts.angle_parts(self.table, degrees.column, axis)
        parts = {}
        for part in column_parts.ANGLE_PARTS:
            chosen = self._chosen_part(name, part)
            if (column := found.get(part) if chosen is None else chosen) is not None:
                parts[part] = column
                self.used[column] = f"{name} {part}"
        return parts

    def _add_row_units(self, field: Field, match: Match, parsed: Parsed) -> None:
        """Take each row's unit from a column of units, unless its cell names its own."""
        column = self._chosen_part(field.name, "unit")
        if column is None:
            column = column_parts.unit_column(self.table, field, match.column)
        if column is None:
            return
        self.used[column] = f"{field.name} unit"
        cells = self.table.cells[column].to_numpy(object)
        units, unknown = column_parts.row_units(cells, field)
        bare = ~np.isnan(parsed.values) & (parsed.units is None or pd.isna(parsed.units))
        known = ", ".join(list(field.units)[:8])
        self.wrong(bare & unknown, lambda row: f"the unit {cell_text(cells[row])!r} of {field.name} is not {known}")
        parsed.values = np.where(bare & unknown, np.nan, parsed.values)
        parsed.units = np.where(bare, units, parsed.units)  # type: ignore[arg-type]

    def number(
        self,
        name: str,
        doubt: Literal["decimal", "thousands", "ask"] = "ask",
        unit_for: Callable[[Array], str] | None = None,
        void: Sequence[float] = (),
    ) -> Array:
        """Return a field's numbers in its own unit, with NaN where missing.

        `unit_for` settles the unit of a column that names none.
        """
        field = self.fields[name]
        match = self.match(name)
        values: Array = np.broadcast_to(np.nan, len(self))
        if match:
            parsed = self.parse(name, match, doubt)
            if void:
                parsed.values = np.where(np.isin(parsed.values, void), np.nan, parsed.values)
            self._add_row_units(field, match, parsed)
            bare = ~np.isnan(parsed.values) & ~self.aside & (parsed.units is None or pd.isna(parsed.units))
            unit = match.unit or (unit_for(parsed.values[bare]) if unit_for and bare.any() else None)
            values = _convert(field, parsed, unit)
            if self.zero_watts_is_missing:
                values[np.isneginf(values) & (parsed.values == 0)] = np.nan
            self.used[match.column] = (
                f"{name} (from {unit})" if unit and not name.endswith(f"_{unit}".replace(" ", "_")) else name
            )
            self.check(name, match, values, parsed.unreadable)
        if name in self.defaults:
            self.defaulted[name] = np.isnan(values)
            values = np.where(np.isnan(values), self._default(field), values)
        return values

    def forgiving(self, name: str, read: Callable[[], Array]) -> Array:
        """Read numbers that a study can do without: what cannot be read is missing, with a warning.

        Their columns are passed on too, unless they come out under the field's name anyway.
        """
        if not self.has(name):
            return np.broadcast_to(np.nan, len(self))
        if name in self.defaults:
            self._default(self.fields[name])  # a wrong option is still an error
        is_wrong, faults, used = self._is_wrong, self.faults, set(self.used)
        self._is_wrong, self.faults = np.zeros(len(self), bool), np.empty(len(self), object)
        try:
            values = read()
        except InputError as error:
            values = np.full(len(self), np.nan)
            self.warnings.append(f"{messages.column(name)} was not read. {error.template}")
        values = np.where(self._is_wrong, np.nan, values)
        if (unread := self._is_wrong & ~self.aside & ~self._is_omitted).any():
            self.warnings.append(f"In {self.name_rows(unread)} a value was not used: {self.faults[unread][0]}.")
        is_whole = not unread.any() and not np.isnan(values).all() and not name.startswith("return_")
        self.carried |= {c for c in self.used.keys() - used if not (is_whole and self.table.headers[c] == name)}
        self._is_wrong, self.faults = is_wrong, faults
        return values

    def check(self, name: str, match: Match, values: Array, unreadable: Array) -> None:
        field = self.fields[name]
        cells = self.table.cells[match.column].to_numpy()
        wanted = {"date": "a date like 2024-02-01", "number": "a number"}.get(field.kind, "an angle")

        def fault(row: int) -> str:
            text = cell_text(cells[row])
            if field.kind == "number" and "rx_lat" in self.fields and _TWO_NUMBERS.fullmatch(text):
                return f"{name} {text!r} is two numbers. If they are a link's two ends, give each end a column"
            return f"{name} {text!r} is not {wanted}"

        self.wrong(unreadable, fault)
        outside = (values < field.low) | (values > field.high) | np.isinf(values)
        span = f"{field.low:,.10g} to {field.high:,.10g}"
        self.wrong(outside, lambda row: f"{name} {cell_text(cells[row])} is outside {span}")

    def _default(self, field: Field) -> float:
        text, unit = self.defaults[field.name]
        cells = np.array([text], object)
        try:
            parsed = parse_dates(cells) if field.kind == "date" else parse_numbers(cells, field.units, "decimal", None)
            value = float(_convert(field, parsed, unit)[0])
        except AmbiguousError:
            value = np.nan
        if not field.low <= value <= field.high:
            wanted = (
                "a date like 2024-02-01" if field.kind == "date" else f"a number from {field.low:g} to {field.high:g}"
            )
            raise InputError(f"{option('defaults', f'{field.name}={text}')}: give {wanted}.")
        return value

    def refuse_wrong_rows(self) -> None:
        """Stop at the first wrong row. This is for tables in which no row can be skipped."""
        wrong = self._is_wrong & ~self.aside
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(f"{self.source}, row {self.table.cells.index[row]}: {self.faults[row]}. Correct the file.")

    def finish(self, columns: Mapping[str, Any]) -> Dataset:
        """Stop at wrong rows, or set them aside; drop repeats; and say what was done."""
        wrong = self._is_wrong & ~self.aside
        if wrong.any() and not self.options.skip_invalid:
            raise InputError(self._list_faults(wrong))
        rows = pd.DataFrame(columns, copy=False)
        if not self.options.keep_repeats:
            # Comparing whole rows is slow, and only rows at one place can be repeats. So first hash each place to
            # one number. If two places share a hash, their rows are compared for nothing, and no harm is done.
            place_hash = columns["lat"] * _HASH_FACTOR + columns["lon"]
            alike = pd.Index(place_hash).duplicated(keep=False)
            repeated = np.zeros(len(self), bool)
            repeated[alike] = pd.concat(
                [self.table.cells[alike].reset_index(drop=True), rows[alike].reset_index(drop=True)[["lat", "lon"]]],
                axis=1,
            ).duplicated()
            self.leave_out(repeated, "repeats an earlier row")
        omitted = self._is_omitted & ~wrong
        used = ~wrong & ~omitted
        counts = pd.Series(self.omissions[omitted]).value_counts()
        reasons = "; ".join(f"{count:,}: {reason}" for reason, count in counts.items())
        if not used.any() and wrong.any():
            raise InputError(self._list_faults(wrong))
        others = [
            c
            for c, header in enumerate(self.table.headers)
            if (c not in self.used or c in self.carried) and (header or self.table.cells[c].notna().any())
        ]
        extras = pd.DataFrame(
            {c: _typed(self.table.cells[c].array[used], self.table) for c in others}, index=range(used.sum())
        )
        extras.columns = [self.table.headers[c] or f"column_{c + 1}" for c in others]
        data = Dataset(
            self.source, rows if used.all() else rows[used].reset_index(drop=True), extras, warnings=self.warnings
        )
        data.defaulted = {name: flag[used] for name, flag in (self._earlier_defaults | self.defaulted).items()}
        data.unread = self._unread(columns.get("id"), used, wrong)
        mapping = ", ".join(
            name if name == self.table.headers[column] else f"{self.table.headers[column]!r} -> {name}"
            for column, name in sorted(self.used.items())
            if name
        )
        data.notes = [
            f"Read {used.sum():,} of {len(self):,} rows of {self.source}.",
            f"Columns: {mapping}.",
            *self.notes,
        ]
        data.notes += [
            f"Where missing, {name} is {text} {unit or ''}".strip() + "."
            for name, (text, unit) in self.defaults.items()
        ]
        if omitted.any():
            data.tables["left_out"] = self._as_given(omitted, self.omissions)
            hint = " " + advice(f"{option('keep_repeats')} keeps the repeats.") if "repeats" in reasons else ""
            data.warnings.append(
                f"Left out {counted(omitted.sum(), 'row')}, into the table {messages.column('left_out')}"
                f" ({reasons}).{hint}"
            )
        if wrong.any():
            data.tables["rejected"] = self._as_given(wrong, self.faults)
            data.warnings.append(
                f"Skipped {counted(wrong.sum(), 'wrong row')}, into the table {messages.column('rejected')}."
            )
        if not used.any():
            remedy = f"Check the columns, or name them with {option('columns')}."
            raise NoUsableRowError(f"{self.source}: no row can be used ({reasons}). {remedy}", data)
        return data

    def _unread(self, ids: Any, used: Array, wrong: Array) -> list[UnreadRow]:
        rows = np.flatnonzero(wrong | (pd.notna(self._lacking) & ~self.aside))
        numbers = self.table.cells.index[rows].tolist()
        names = [f"row {number}" for number in numbers] if ids is None else np.asarray(ids)[rows]
        missing = np.where(wrong[rows], WRONG_ROW, self._lacking[rows])
        return list(map(UnreadRow, names, missing.tolist(), np.cumsum(used)[rows].tolist(), numbers))

    def _list_faults(self, wrong: Array) -> str:
        listed = [
            f"  row {row}: {fault}"
            for row, fault in zip(self.table.cells.index[wrong][:LISTED_ROWS], self.faults[wrong], strict=False)
        ]
        more = [f"  and {wrong.sum() - LISTED_ROWS:,} more"] if wrong.sum() > LISTED_ROWS else []
        count = "1 row is" if wrong.sum() == 1 else f"{wrong.sum():,} rows are"
        remedy = (
            "Correct the file."
            if wrong.all()
            else f"Correct the file, or give {option('skip_invalid')} to go on without such rows."
        )
        return "\n".join([f"{self.source}: {count} wrong.", *listed, *more, remedy, *self.table.warnings])

    def _as_given(self, rows: Array, reasons: Array) -> pd.DataFrame:
        cells = self.table.cells[rows]
        text = cells.astype(object).map(cell_text).reset_index(drop=True)
        text.columns = [header or f"column_{column + 1}" for column, header in enumerate(self.table.headers)]
        if self.table.geometry is not None:
            text.insert(text.shape[1], "wkt", self.table.geometry[rows].to_wkt().to_numpy(), allow_duplicates=True)
        return with_extras(pd.DataFrame({"row": cells.index, "reason": reasons[rows]}), text)


def _convert(field: Field, parsed: Parsed, unit: str | None) -> Array:
    values = field.units[unit](parsed.values) if unit else parsed.values.copy()
    for own in {*parsed.units} - {None} if parsed.units is not None else ():
        values[parsed.units == own] = field.units[own](parsed.values[parsed.units == own])
    return values


def _typed(cells: Any, table: Table) -> pd.Series:
    """Return an extra column as numbers, if nothing is lost by it. 00501 and 1e5 stay text."""
    column = pd.Series(cells)
    if table.typed and column.dtype != object:
        return column
    if column.dtype.kind == "f" and (column.fillna(0) % 1 == 0).all() and not (column.abs() > 1e15).any():
        return column.astype("Int64")
    if column.dtype.kind in "iufbM":
        return column
    column = column.astype(object)
    text = column if pd.api.types.infer_dtype(column) == "string" else column.map(cell_text, na_action="ignore")
    text = text.astype("str")
    distinct = text.dropna().unique()
    plain = re.compile(rf"-?(0|[1-9]\d{{0,14}})([{table.decimal or '.'}]\d+)?")
    if not len(distinct) or not all(map(plain.fullmatch, distinct)):
        return text
    numbers = text.str.replace(",", ".").astype(float)
    return numbers.astype("Int64") if all(cell.lstrip("-").isdigit() for cell in distinct) else numbers
