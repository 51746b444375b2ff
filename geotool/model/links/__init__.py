"""A link as it is licensed: its directions, its channels and its owner."""
