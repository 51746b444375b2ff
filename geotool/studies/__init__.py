"""A folder for each command: `study.py` finds the numbers, and `view.py` says how they look."""
