"""Recipes that join search and mathematics."""
