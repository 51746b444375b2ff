"""The study behind `geotool.plan`."""
