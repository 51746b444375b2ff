"""Speed and memory as ratios, each measured side by side: python -m benchmarks [GROUP ...]. Linux only."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks.timing import ROOT, Cost, process, side_by_side

SHARED = ROOT.parent / "shared" / "data"
TERRAIN = SHARED / "rasters" / "bigtujunga_srtm30m_utm11.tif"
WORLD_CITIES = SHARED / "cities" / "simplemaps_worldcities.csv"
EXAMPLES = ROOT / "data"
LOG = ROOT / "build" / "benchmarks.md"
LAST_RELEASE = "eef7e70"
OVER_TERRAIN = ("--bbox", -118.33, 34.24, -117.96, 34.40, "--resolution", 0.001, "--dem", TERRAIN)
METSAT = ("metsat", "--site", 34.25, -118.25, "--satellite-lon", -75)
WITHOUT_ARROW = "import runpy, sys; sys.modules['pyarrow'] = None; runpy.run_module('geotool', run_name='__main__')"
GROUPS = (
    "run",
    "everyday",
    "scale",
    "read",
    "kml",
    "track",
    "scan",
    "check",
    "planning",
    "assess",
    "link",
    "links",
    "mast",
    "p619",
    "p452",
    "inclined",
    "imt",
    "release",
    "formulas",  # last, since it runs in this process, and a child's peak memory starts from its parent's
)
Row = tuple[str, str, str, Cost, Cost]  # what, against what, the target, and both costs


class Bench:
    def __init__(self, folder: Path, older: str) -> None:
        self.folder = folder
        self.older = older

    def command(
        self, *words: object, root: Path = ROOT, start: tuple[str, str] = ("-m", "geotool")
    ) -> Callable[[], Cost]:
        return partial(process, *start, *words, "-o", self.folder / f"out_{root.name}", "--overwrite", root=root)

    def made(self, maker: str, *arguments: object, suffix: str = "csv") -> Path:
        """In another process: a child's peak memory starts from its parent's."""
        path = self.folder / f"{maker}_{zlib.crc32(repr(arguments).encode())}.{suffix}"
        if not path.exists():
            process("-c", f"from benchmarks import inputs; inputs.{maker}({str(path)!r}, *{arguments!r})")
        return path

    def against_run(self, what: str, target: str, *words: object) -> Row:
        return what, "default `run`", target, *side_by_side(self.command(*words), self.command("run"))

    def run(self) -> Iterator[Row]:
        imports = partial(process, "-c", "import geopandas, rasterio, folium")
        yield "default `run`", "importing its libraries", "≤ 2.2 ×, 600 MB", *side_by_side(self.command("run"), imports)
        yield self.against_run("`run`, ten times the cities", "≤ 12 ×", "run", self.made("cities", 10))
        if SHARED.is_dir():
            yield self.against_run("`run`, 24,686 cities", "1.5 GB", "run", WORLD_CITIES)

    def everyday(self) -> Iterator[Row]:
        if SHARED.is_dir():
            yield self.against_run("`zones`, 370 by 160 cells over 30 m terrain", "≤ 4 ×", "zones", *OVER_TERRAIN)
        yield self.against_run("`zones`, the world at 0.1°", "≤ 5 ×", "zones", "--resolution", 0.1)
        yield self.against_run("`explain`, one city", "≤ 1 ×", "explain", "Tokyo")
        yield self.against_run("`scan`, 37 positions", "≤ 3 ×", "scan")
        yield self.against_run("`track`, 37 positions, 10 days", "", "track")

    def scale(self) -> Iterator[Row]:
        many, fewer = (
            self.command("run", EXAMPLES / "cities.csv", "--set", f"hubs.cell_radius_km={km}") for km in (0.077, 0.2435)
        )
        own, other = side_by_side(many, self.command("run"))
        yield "`run`, 500,000 hubs", "default `run`", "≤ 10 ×", own, other
        yield "the same", "50,000 hubs", "≤ 12 ×", own, fewer()
        if SHARED.is_dir():
            largest = self.made("largest_cities", 10_000, str(WORLD_CITIES))
            yield self.against_run("`plan`, the 10,000 largest cities", "≤ 10 ×", "plan", largest)
        with_hubs = self.made("cities_with_hubs", 10_000)
        deep = ("--set", "plan.max_backoff_db=30")  # at the default there is no plan, which is found at once
        yield self.against_run("`plan`, 10,000 cities that all have hubs", "≤ 10 ×", "plan", with_hubs, *deep)

    def read(self) -> Iterator[Row]:
        path = self.made("stations", 1_000_000, True)
        costs = side_by_side(peer("own_read", path), peer("pandas_read", path))
        yield "reading a million stations", "`pandas.read_csv`", "", *costs

    def kml(self) -> Iterator[Row]:
        many, fewer = (self.made("links_in_folders", *size, suffix="kml") for size in ((37_000, 1680), (3700, 168)))
        costs = side_by_side(peer("own_read", many), peer("own_read", fewer))
        yield "reading a KML of 37,000 links in 1,680 folders", "a tenth of it", "≤ 12 ×", *costs
        folders = peer("own_read", ROOT / "tests" / "faults" / "kml" / "folders.kmz")
        costs = side_by_side(folders, self.command("run"))
        yield "reading folders.kmz, 1,500 lines in 300 folders", "default `run`", "about 1 s", *costs

    def track(self) -> Iterator[Row]:
        own, plain = side_by_side(self.command("track"), peer("plain_track", 10))
        yield "`track`, 37 positions, 10 days", "the direct sum", "≥ 20 × faster", own, plain
        yield "`track`, 100 days", "10 days", "same memory", self.command("track", "--days", 100)(), own
        if find_spec("pycraf"):
            costs = side_by_side(self.command("track", "--days", 1), peer("pycraf_track", 1))
            yield "`track`, 37 positions, 1 day", "the direct sum on pycraf", "faster", *costs

    def scan(self) -> Iterator[Row]:
        path = self.made("stations", 1_000_000, True)
        costs = side_by_side(self.command("scan", "--stations", path, "--drs", -41), peer("plain_scan", path))
        yield "`scan`, a million stations", "the direct sum", "≥ 20 × faster, 2 GB", *costs

    def check(self) -> Iterator[Row]:
        crowded = self.made("national_links", 100_000, 5)
        own, other = side_by_side(self.command("check", crowded), self.command("run"), patience_s=30)
        yield "`check`, 100,000 links around Italy's cities", "default `run`", "< 5 ×, 2 GB", own, other
        yield "the same", "10,000 links", "≤ 10 ×", own, self.command("check", self.made("national_links", 10_000, 5))()
        if find_spec("pyarrow"):
            yield (
                "the same without pyarrow",
                "with it",
                "",
                self.command("check", crowded, start=("-c", WITHOUT_ARROW))(),
                own,
            )
        for what, target, register in (
            ("links spread evenly over one country", "< 5 ×, 2 GB", self.made("even_links", 100_000)),
            ("two-way links, half in 20 towns", "2 GB", self.made("town_links", 100_000, 1, 0.5)),
            ("stations worldwide", "2 GB", self.made("stations", 100_000)),
        ):
            yield self.against_run(f"`check`, 100,000 {what}", target, "check", register)

    def planning(self) -> Iterator[Row]:
        yield self.against_run("`plan`", "≤ 6 ×, 2 GB", "plan")
        for count, target in ((50, "≤ 5 ×"), (1000, "≤ 20 ×, 2 GB")):
            areas = self.made("provinces", count, suffix="gpkg")
            yield self.against_run(f"`allot`, {count:,} areas", target, "allot", "--area", areas)

    def assess(self) -> Iterator[Row]:
        register = ("--stations", self.made("national_links", 100_000, 5))
        few, many = (self.made("national_links", count, 6) for count in (20, 200))
        own, other = side_by_side(self.command("assess", few, *register), self.command("run"))
        yield "`assess`, 20 links against 100,000 in Italy", "default `run`", "≤ 6 ×, 2 GB", own, other
        yield "the same, 200 links", "20 links", "≤ 10 ×", self.command("assess", many, *register)(), own
        crowded = self.made("town_links", 20, 2, 1.0), "--stations", self.made("town_links", 50_000, 1, 0.5)
        yield self.against_run(
            "`assess`, 20 two-way links against 50,000, half in 20 towns", "≤ 8 ×", "assess", *crowded
        )
        for register, what in (
            (self.made("town_links", 10_000, 1, 0.5), "two-way links, half in 20 towns"),
            (self.made("national_links", 10_000, 5), "links around its cities, on 32 channels"),
        ):
            zones = "zones", "--link", 25.571, "--country", "Italy", "--stations", register
            yield self.against_run(f"`zones` for a link in Italy, beside 10,000 {what}", "≤ 10 ×", *zones)
        dense = self.made("base_stations", 1, 2), "--stations", self.made("base_stations", 50_000, 1)
        yield self.against_run("`assess`, one base station beside 50,000", "1.5 GB", "assess", *dense)

    def link(self) -> Iterator[Row]:
        yield self.against_run(
            "`link`, 100,000 links in Italy", "≤ 5 ×", "link", self.made("national_links", 100_000, 5)
        )

    def links(self) -> Iterator[Row]:
        yield self.against_run(
            "`pixels`, 100,000 links worldwide", "≤ 10 ×, 2 GB", "pixels", self.made("links_55ghz", 100_000, 728, 0.5)
        )
        yield self.against_run(
            "`pixels`, 100,000 links in 4 cities", "≤ 10 ×, 2 GB", "pixels", self.made("links_55ghz", 100_000, 4, 0.08)
        )
        yield self.against_run("`metsat` for a site", "≤ 4 ×", *METSAT)
        if SHARED.is_dir():
            yield self.against_run("`metsat` over 30 m terrain", "≤ 4 ×", *METSAT, "--dem", TERRAIN)
        yield self.against_run("`isl`", "≤ 4 ×", "isl")

    def mast(self) -> Iterator[Row]:
        if not SHARED.is_dir():
            return
        mast = ("zones", "--link", 25.599, "--from", 34.2686, -118.2381, "--height-m", 25, "--dem", TERRAIN)
        yield self.against_run("`zones` from a mast, over 30 m terrain", "≤ 4 ×", *mast)
        register = self.made("links_around", 1000, 34.2686, -118.2381)
        yield self.against_run("the same, with 1,000 links around it", "≤ 8 ×", *mast, "--stations", register)
        if shutil.which("gdal_viewshed"):
            costs = side_by_side(peer("sight_lines", TERRAIN), peer("gdal_viewshed", TERRAIN, self.folder))
            yield "its sight lines alone", "`gdal_viewshed`", "", *costs

    def formulas(self) -> Iterator[Row]:
        if find_spec("pycraf"):
            from benchmarks.formulas import pairs

            for name, own, other in pairs():
                yield f"`{name}`, a million values", "pycraf", "faster", *side_by_side(own, other)
        if find_spec("itur"):
            from benchmarks.formulas import availability

            yield "the availability of 1,000 links", "`itur`", "≥ 100 × faster", *side_by_side(*availability())

    def p619(self) -> Iterator[Row]:
        if find_spec("pycraf"):
            yield "1,000 slant paths", "pycraf", "≥ 10 × faster", *side_by_side(peer("own_paths"), peer("pycraf_paths"))
        for words in (["run"], ["scan", "--drs", "-41"], ["track"], ["zones", "--resolution", "0.25"], ["plan"]):
            costs = side_by_side(self.command(*words, "--set", "path.model=p619"), self.command(*words), patience_s=0)
            yield f"`{' '.join(words)}` with P.619", "the same with F.1404", "≤ 2 ×", *costs

    def p452(self) -> Iterator[Row]:
        if not SHARED.is_dir() or not find_spec("pycraf"):
            return
        start = f"from benchmarks.loss_map import *; folder = {str(self.folder)!r}"
        process("-c", f"{start}; write_tile({str(TERRAIN)!r}, folder)")
        like_hop = float(subprocess.check_output([sys.executable, "-c", f"{start}; print(share_like_hop(folder))"]))
        own, other = side_by_side(peer("loss_map", "own", self.folder), peer("loss_map", "pycraf", self.folder))
        what = f"a loss map of 600 by 600 cells; {like_hop:g} % of 1,000 cells are within 0.5 dB of `hop`"
        memory = process("-c", f"{start}; own(folder)")
        yield what, "pycraf", "≥ 3 × faster, 99 %, 1 GB", memory._replace(seconds=own.seconds), other

    def inclined(self) -> Iterator[Row]:
        for command, target in (("run", "≤ 3 ×"), ("plan", "≤ 15 ×")):
            yield self.against_run(
                f"`{command}`, all inclined by 10°", target, command, "--set", "drs.inclination_deg=10"
            )

    def imt(self) -> Iterator[Row]:
        yield self.against_run("`run --preset imt`", "≤ 2 ×", "run", "--preset", "imt")
        table = min(peer("own_mean_gains")() for _ in range(3))
        what = "the mean gain of a base station at 201 elevations"
        yield what, "a plain Monte Carlo to 0.1 dB", "≥ 30 × faster", table, peer("drawn_mean_gains")()

    def release(self) -> Iterator[Row]:
        """Time the everyday jobs beside an older commit, which is taken from the repository."""
        older = self.folder / "older"
        archive = self.folder / "older.zip"
        subprocess.run(["git", "archive", "-o", archive, self.older, "geotool"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, older)
        process("-m", "compileall", "geotool", root=older)
        register = self.made("national_links", 100_000, 5)
        jobs: dict[str, tuple[object, ...]] = {
            "default `run`": ("run",),
            "`run --preset imt`": ("run", "--preset", "imt"),
            "`explain`, one city": ("explain", "Tokyo"),
            "`scan`": ("scan",),
            "`track`": ("track",),
            "`plan`": ("plan",),
            "`allot`, 50 areas": ("allot", "--area", self.made("provinces", 50, suffix="gpkg")),
            "`zones`, the world at 0.25°": ("zones", "--resolution", 0.25),
            "`zones` for a link in Portugal": ("zones", "--link", 26, "--country", "Portugal"),
            "`pixels`, 100,000 links": ("pixels", self.made("links_55ghz", 100_000, 728, 0.5)),
            "`metsat` for a site": METSAT,
            "`check`, 100,000 links": ("check", register),
            "`assess`, 20 links against 100,000": (
                "assess",
                self.made("national_links", 20, 6),
                "--stations",
                register,
            ),
        }
        for what, words in jobs.items():
            costs = side_by_side(self.command(*words), self.command(*words, root=older), patience_s=10)
            yield what, self.older, "≤ 1 ×, unless it does more", *costs


def peer(*words: object) -> Callable[[], Cost]:
    """The seconds are the last word printed: pycraf prints its own progress before them."""
    command = [sys.executable, "-m", "benchmarks.peers", *map(str, words)]
    return lambda: Cost(float(subprocess.check_output(command).split()[-1]))


def table_row(what: str, against: str, target: str, own: Cost, other: Cost) -> str:
    ratio = own.seconds / other.seconds
    is_faster = ratio < 0.5 or (ratio < 1 and "faster" in target)
    said = f"{1 / ratio:,.1f} × faster" if is_faster else f"{ratio:.2f} ×"
    use = f"{own.megabytes:,.0f} MB | {own.cores:.1f}" if own.megabytes else " | "
    return f"| {what} | {against} | {own.seconds:.3g} / {other.seconds:.3g} | {said} | {use} | {target} |"


def tell(line: str) -> None:
    """Print a line, and add it to the log at once, so that a run which is stopped keeps its rows."""
    print(line, flush=True)
    LOG.parent.mkdir(exist_ok=True)
    with LOG.open("a", encoding="utf-8") as log:
        print(line, file=log)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=f"Each row is also added to {LOG}.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"by default, all of: {', '.join(GROUPS)}")
    parser.add_argument(
        "--older", default=LAST_RELEASE, metavar="COMMIT", help="what the group `release` compares with"
    )
    chosen = parser.parse_args()
    if unknown := set(chosen.groups) - set(GROUPS):
        parser.error(f"{min(unknown)} is not a group. Choose from {', '.join(GROUPS)}.")
    process("-m", "compileall", "geotool")  # as pip leaves an installed package
    tell("\n| What | Against | Seconds | Ratio | Memory | Cores | Target |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for group in sorted(chosen.groups or GROUPS, key=GROUPS.index):
            for row in getattr(Bench(Path(folder), chosen.older), group)():
                tell(table_row(*row))


if __name__ == "__main__":
    main()
