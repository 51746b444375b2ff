"""What the command line prints: results on standard output, all else on standard error."""

import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from geotool.base.messages import Speller

if TYPE_CHECKING:
    from rich.console import Console

    from geotool.result import Result
    from geotool.result.view import Listing

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # in a user's text, these would steer the terminal
_MOST_FILES = 8


def _safe(text: str) -> str:
    return _CONTROL.sub(" ", text)


def complain(message: str) -> None:
    print(_safe(message), file=sys.stderr, flush=True)


def _print_listing(console: "Console", result: "Result", listing: "Listing") -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from geotool.result import labels
    from geotool.result.result import listed_rows

    rows = listed_rows(result, listing)[list(listing.columns)]
    console.print(f"\n{listing.title}", style="bold")
    if not len(rows):
        console.print(listing.empty)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="")
    for name in rows:
        table.add_column(
            Text(labels.heading(name, result.view.headings)),
            justify="right" if rows[name].dtype.kind in "iuf" else "left",
            overflow="fold",
        )
    for row in rows.head(listing.most).astype(object).itertuples(index=False):
        table.add_row(*(Text(_safe(labels.cell(name, value))) for name, value in zip(rows, row, strict=True)))
    console.print(table)
    if len(rows) > listing.most:
        console.print(f"and {len(rows) - listing.most:,} more, in `{listing.source}`")


def report(result: "Result", files: list[Path], as_json: bool, speller: Speller) -> None:
    from rich.console import Console

    notes = list(map(speller.spell, result.notes))
    warnings = list(map(speller.spell, result.warnings))
    if as_json:
        about = {
            "command": result.command,
            "layers": list(result.layers),
            "conclusion": speller.spell(result.view.conclusion),
            "sources": result.view.sources,
            "notes": notes,
            "warnings": warnings,
            "files": list(map(str, files)),
        }
        print(json.dumps(result.summary | about, allow_nan=False))
    else:
        console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160)
        console.print(f"\n{result.view.title}", style="bold")
        if result.view.conclusion:
            console.print(_safe(speller.spell(result.view.conclusion)), soft_wrap=True, end="\n\n")
        for label, text in result.view.figures:
            console.print(_safe(f"  {label}: {speller.spell(text)}"), soft_wrap=True)
        for source in result.view.sources:
            console.print(_safe(f"  {source}"), soft_wrap=True)
        for listing in result.view.listings:
            _print_listing(console, result, listing)
        if files:
            console.print("\nWritten", style="bold")
            for file in files[:_MOST_FILES]:
                console.print(f"  {file}", soft_wrap=True)
            if len(files) > _MOST_FILES:
                console.print(f"  and {len(files) - _MOST_FILES} more beside them")
    sys.stdout.flush()
    for note in notes:
        complain(note)
    for warning in warnings:
        complain(f"Warning: {warning}")
