"""The study behind `geotool.hop`."""
