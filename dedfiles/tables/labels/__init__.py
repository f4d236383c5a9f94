"""What the headings and names in a table mean."""
