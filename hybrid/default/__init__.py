"""The default solver, the exact one, and the steps that they share."""
