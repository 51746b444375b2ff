"""The study behind `geotool.isl`."""
