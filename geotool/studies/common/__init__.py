"""What several studies show in the same way."""
