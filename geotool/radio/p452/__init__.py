"""P.452-18, clear air: `profiles` finds the geometry of each path, and `losses` what follows from it."""
