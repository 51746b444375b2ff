"""Users' files and the bundled data, into checked tables."""
