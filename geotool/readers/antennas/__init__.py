"""Read antenna patterns: tables, vendors' files, and the files that a register names."""
