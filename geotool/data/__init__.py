"""The bundled files, and their loader. CREDITS.md gives their sources."""
