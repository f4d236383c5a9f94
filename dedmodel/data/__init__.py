"""The problem as users state it, and as solvers see it."""
