"""The study behind `geotool.zones`."""
