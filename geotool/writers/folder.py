"""All files of a result, in one folder."""

import json
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy  # noqa: F401 (loaded by shapely instead, it would print a traceback on Ctrl+C)

from geotool.base.errors import GeotoolError, InputError, OutputError, suggestion
from geotool.base.messages import Message, advice, option
from geotool.base.metadata import read_metadata
from geotool.base.threads import parallel
from geotool.base.version import METADATA_TABLE
from geotool.result import Result
from geotool.writers import exports
from geotool.writers.basemap import basemap
from geotool.writers.charts import chart_pngs
from geotool.writers.geopackage import write_frames, write_metadata
from geotool.writers.names import require_valid_name
from geotool.writers.qgis.base import write_basemap
from geotool.writers.qgis.project import write_project
from geotool.writers.staging import refuse_existing, require_folder, staged
from geotool.writers.web.page import page_html, tile_source

# One file for the whole result, and how its name ends.
_STILL_MAPS = {"png": "_map.png", "pdf": "_map.pdf"}
_DOCUMENTS = {"xlsx": ".xlsx", "report": "_report.html", **_STILL_MAPS}
FORMATS = (*exports.FORMATS, *_DOCUMENTS)


def _formats(formats: Sequence[str]) -> set[str]:
    chosen = {word.strip().lower() for text in formats for word in text.split(",")}
    if unknown := chosen - {"gpkg", *FORMATS}:
        word = min(unknown)
        raise InputError(f"{option('formats', word)} is not known. {suggestion(word, FORMATS)}")
    return chosen


def _still_kinds(formats: Sequence[str]) -> list[str]:
    return [kind for kind in _STILL_MAPS if kind in _formats(formats)]


def _warn_of_no_map(result: Result, formats: Sequence[str]) -> None:
    """Warn that no still map could be drawn. An error would come after the study, and lose it."""
    instead = f"{option('formats', 'report')} gives its tables and charts on a page that a browser prints as PDF."
    message = Message(
        f"This result of {result.command} has nothing to put on a map, so no still map was written. {advice(instead)}"
    )
    if _still_kinds(formats) and not result.layers and message not in result.warnings:
        result.warnings.append(message)


def _refuse_foreign(package: Path, command: str) -> None:
    """A GeoPackage is replaced only if geotool wrote it, and all that is in it."""
    if not package.is_file():
        return
    try:
        with closing(sqlite3.connect(package)) as database:
            held = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        is_basemap = {"land", "borders", "layer_styles"} <= held
        ours = {"land", "borders", "provinces", "rivers", "lakes", "places"} if is_basemap else set()
        if package.stem == command:
            record = read_metadata(package)
            ours = {METADATA_TABLE, *json.loads(record["layers"]), *json.loads(record["tables"])}
    except (GeotoolError, sqlite3.Error, KeyError, ValueError):
        held = set()
        ours = set()
    added = held - ours - {"layer_styles"}
    if added or not ours:
        problem = (
            f"holds {', '.join(sorted(added))}, which geotool did not write"
            if ours
            else "was not written by this geotool"
        )
        raise OutputError(
            f"{package} {problem}, so it is never replaced. Rename it, or write elsewhere with {option('out')}."
        )


def check_destination(out: Path, command: str, overwrite: bool, formats: Sequence[str], tiles: str | None) -> None:
    """Refuse what can be refused before the study is computed."""
    _formats(formats)
    tile_source(tiles)
    if out.suffix.lower() in (".gpkg", ".html", ".qgz", ".csv") and not os.path.isdir(out):  # noqa: PTH112 (it never raises)
        raise InputError(
            f"{option('out')} names a folder, not a file like {out.name}. The files in it are named after the command."
        )
    require_valid_name(out, "out")
    require_folder(out)
    for ending in (".gpkg", "_basemap.gpkg"):
        _refuse_foreign(out / f"{command}{ending}", command)
    if not overwrite:
        documents = [ending for kind, ending in _DOCUMENTS.items() if kind in _formats(formats)]
        endings = (".gpkg", ".html", ".qgz", "_basemap.gpkg", *documents)
        refuse_existing(out / f"{command}{ending}" for ending in endings)


def older_exports(out: Path, command: str, written: Sequence[Path]) -> list[str]:
    endings = [*(f"_*.{kind}" for kind in exports.FORMATS), *_DOCUMENTS.values()]
    return sorted(path.name for ending in endings for path in out.glob(command + ending) if path not in written)


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _stale(out: Path, command: str) -> list[str]:
    """Return the files of the last run that nobody has changed since. Exports stay: they may be someone's input."""
    try:
        listed = json.loads(read_metadata(out / f"{command}.gpkg")["files"])
    except GeotoolError:
        return []
    return [
        path.name
        for path in out.glob(f"{command}[._]*")
        if path.name in listed and path.is_file() and _checksum(path) == listed[path.name]
    ]


def _side_files(result: Result, formats: set[str]) -> Iterator[tuple[str, Callable[[Path], object]]]:
    for name, raster in result.rasters.items():
        yield f"{name}.tif", partial(exports.write_geotiff, raster=raster)
    if "csv" in formats:
        for name, frame in (result.layers | result.tables).items():
            yield f"{name}.csv", partial(exports.write_csv, frame=frame)
    for name, layer in result.layers.items():
        if "geojson" in formats:
            yield f"{name}.geojson", partial(exports.write_geojson, layer=layer)
        if "kml" in formats:
            yield f"{name}.kml", partial(exports.write_kml, layer=layer, style=result.view.styles[name])


def _write_pages(folder: Path, result: Result, formats: Sequence[str], tiles: str | None) -> None:
    """Write all that shows the charts or the basemap. The optional writers are slow to import, so each waits."""
    command = result.command
    base = basemap(result) if result.layers else None
    pictures = chart_pngs(result.charts)
    for name, picture in pictures.items():
        (folder / f"{command}_{name}.png").write_bytes(picture)
    (folder / f"{command}.html").write_text(page_html(result, tiles, base, pictures), "utf-8")
    if "report" in _formats(formats):
        from geotool.writers.report.page import report_html

        (folder / f"{command}_report.html").write_text(report_html(result, base, pictures), "utf-8")
    if base is None:
        return
    if kinds := _still_kinds(formats):
        from geotool.writers.still.sheet import sheet_files

        for kind, content in sheet_files(result, base, kinds).items():
            (folder / f"{command}{_STILL_MAPS[kind]}").write_bytes(content)
    write_basemap(folder / f"{command}_basemap.gpkg", base, result)
    write_project(folder / f"{command}.qgz", result)


def save(result: Result, out: Path, overwrite: bool, formats: Sequence[str], tiles: str | None) -> list[Path]:
    command = result.command
    check_destination(out, command, overwrite, formats, tiles)
    with staged(out, _stale(out, command), result.read_from) as folder:
        package = folder / f"{command}.gpkg"
        jobs: list[Callable[[], object]] = [
            partial(write_frames, package, result.layers | result.tables, result.view.styles, result.view.headings),
            partial(_write_pages, folder, result, formats, tiles),
        ]
        jobs += [partial(write, folder / f"{command}_{name}") for name, write in _side_files(result, _formats(formats))]
        if "xlsx" in _formats(formats):
            from geotool.writers.workbook import write_workbook

            jobs.append(partial(write_workbook, folder / f"{command}.xlsx", result))
        parallel(lambda job: job(), jobs, "Writing")
        unlisted = (package.name, *exports.FORMATS, *_DOCUMENTS.values())
        checksums = {path.name: _checksum(path) for path in folder.iterdir() if not path.name.endswith(unlisted)}
        write_metadata(package, result, checksums)
        written = sorted(out / path.name for path in folder.iterdir())
        if not overwrite:
            refuse_existing(written)
    _warn_of_no_map(result, formats)
    return written
