"""The data-relay satellites."""
