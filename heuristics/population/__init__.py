"""The published population methods."""
