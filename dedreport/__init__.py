"""Showing and saving results: words, tables, files and pages."""
