"""The study behind `geotool.pixels`."""
