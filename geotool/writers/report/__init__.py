"""The report: one page with no script, made for printing on A4."""
