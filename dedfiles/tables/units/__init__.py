"""The table of units, with the tables that add to a unit."""
