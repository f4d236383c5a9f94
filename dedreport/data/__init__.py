"""Answers as plain data. They know nothing of how they were found, or of how they are shown."""
