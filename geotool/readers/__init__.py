"""The readers turn users' files and the bundled data into checked tables."""
