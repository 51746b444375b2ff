"""Positions, angles and shapes on the Earth. No radio and no files."""
