"""These modules turn a file's bytes into cells."""
