"""The consensus bound, which adds a knapsack for each period to the Lagrangian."""
