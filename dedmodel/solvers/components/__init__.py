"""What a user may add to a Pyomo model: listing it, restating it as rows, and checking it."""
