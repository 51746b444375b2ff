"""Paths along the ground, and the earth stations that they reach."""
