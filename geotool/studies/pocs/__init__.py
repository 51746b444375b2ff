"""The study behind `geotool.pocs`."""
