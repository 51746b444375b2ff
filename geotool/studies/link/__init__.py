"""The study behind `geotool.link`."""
