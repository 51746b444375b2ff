"""One module per question. No file access and no printing."""
