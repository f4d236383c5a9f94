"""Proofs: lower bounds on the objective, and why no schedule exists."""
