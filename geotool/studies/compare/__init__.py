"""The study behind `geotool.compare`."""
