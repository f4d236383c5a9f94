"""Answers as JSON documents, CSV files and workbooks."""
