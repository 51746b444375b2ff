"""The layouts of national registers are kept as data, like those that users save."""
