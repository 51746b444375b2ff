"""The study behind `geotool.scan`."""
