"""A comparison of methods as tables, text, files and pages."""
