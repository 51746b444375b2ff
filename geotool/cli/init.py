"""Print a commented scenario file."""

from geotool.cli.shared import Settings, with_groups


@with_groups
def command(settings: Settings) -> None:
    """Print a commented scenario file: geotool init > study.toml"""
    print(settings.build().to_toml(), end="")
