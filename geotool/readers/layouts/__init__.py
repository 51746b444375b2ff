"""The layouts of national registers, kept as data, and those that users save."""
