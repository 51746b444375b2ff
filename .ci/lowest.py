"""Print pip constraints that pin each package a user installs to the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
extras = [each for name, own in project["optional-dependencies"].items() if name != "dev" for each in own]
for requirement in [*project["dependencies"], *extras]:
    floor = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)(?:,.*)?", requirement)
    if not floor:
        raise SystemExit(f"{requirement} has no lowest version. Write it as NAME>=VERSION in pyproject.toml.")
    print(f"{floor[1]}=={floor[2]}")
