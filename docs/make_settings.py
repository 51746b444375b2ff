"""Write settings.md from the code: python docs/make_settings.py"""

from pathlib import Path

from geotool.scenario import Scenario
from geotool.scenario.scenario import PRESETS, all_settings, allowed_range, toml_value

INTRODUCTION = """# Settings

A scenario is a TOML file with a `[section]` for each heading below. `geotool init` prints one. What it leaves out takes
its default, or the value of the `preset = "study-b"` at its top. `--set section.key=value` stands above the file, and a
command's own options above that. Every GeoPackage records the whole scenario.
"""
ABOUT_PRESETS = {
    "study-a": "F.1509's study A",
    "study-b": "F.1509's study B",
    "table-1": "Study A with the hub antenna that F.1509's Table 1 was made with. It gives more hot spots",
    "imt": "5G base stations in place of LMDS hubs",
}
# The sections of the main uses come first. The others follow in their usual order.
FIRST = ("cities", "hubs", "drs", "path", "sensor", "zones", "link", "assess", "stations", "p452")
LAST = ("packing", "pocs", "isl")


def place(key: str) -> int:
    order = [*FIRST, *(section for section in Scenario.model_fields if section not in FIRST + LAST), *LAST]
    return order.index(key.partition(".")[0])


def page() -> str:
    scenario, lines, heading = Scenario(), [INTRODUCTION], ""
    lines += ["| Preset | What it is | What it sets |", "|---|---|---|"]
    for name, changes in PRESETS.items():
        shown = {key: toml_value(value) if isinstance(value, str) else f"{value:g}" for key, value in changes.items()}
        sets = ", ".join(f"`{key} = {value}`" for key, value in shown.items()) or "The defaults"
        lines.append(f"| `{name}` | {ABOUT_PRESETS[name]} | {sets} |")
    for key, field in sorted(all_settings(), key=lambda setting: place(setting[0])):
        section, name = key.split(".")
        if section != heading:
            heading = section
            lines += ["", f"## {section}", "", str(getattr(scenario, section).__doc__), ""]
            lines += ["| Key | Default | Meaning | Range |", "|---|---|---|---|"]
        value = getattr(getattr(scenario, section), name)
        default = (
            "unset"
            if value is None
            else f"{value:.4g}"
            if isinstance(value, float) and value % 1
            else toml_value(value).removesuffix(".0")
        )
        lines.append(
            f"| `{name}` | {default} | {field.description} | {allowed_range(field).removeprefix('From ').rstrip('.')} |"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text(page(), "utf-8")
