"""These modules turn cells into checked fields, in their standard units."""
