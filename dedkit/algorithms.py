"""What a user's own algorithm works with. It stands apart from the records, as it loads numba."""

from heuristics.population.search import Search

__all__ = ["Search"]
