"""The study behind `geotool.track`."""
