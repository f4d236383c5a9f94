"""The compiled search that re-dispatches two units at a time."""
