"""How a candidate gets its fitness: its constraints are handled, then it is priced."""
