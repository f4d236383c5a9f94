"""The piecewise-linear MILP form, and its adaptive refinement."""
