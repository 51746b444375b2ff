"""Antenna patterns: tables, vendors' files, and the files that a register names."""
