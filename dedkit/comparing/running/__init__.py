"""Doing the runs: on which workers, and what is kept of them on disk."""
