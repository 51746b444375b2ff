"""Formulas on NumPy arrays. Angles in degrees, heights in km; ranges are checked by the callers."""
