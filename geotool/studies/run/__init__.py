"""The study behind `geotool.run`."""
