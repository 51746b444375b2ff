"""From cells to checked fields, in their standard units."""
