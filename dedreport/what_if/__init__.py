"""What a change does to a case, as words, tables, files and pages."""
