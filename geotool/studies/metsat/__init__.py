"""The study behind `geotool.metsat`."""
