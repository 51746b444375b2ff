"""The study behind `geotool.allot`."""
