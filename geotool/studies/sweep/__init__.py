"""The study behind `geotool.sweep`."""
