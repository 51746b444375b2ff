"""The study behind `geotool.path`."""
