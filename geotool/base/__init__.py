"""What every part needs: errors, limits, threads, array helpers and the version."""
