"""The one algebraic model, in Pyomo."""
