"""MATPOWER and PGLib cases."""
