"""Changing any field of a problem, as ``--set TARGET=VALUE`` does."""
