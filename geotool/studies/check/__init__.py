"""The study behind `geotool.check`."""
