"""The map: one HTML page that works offline."""
