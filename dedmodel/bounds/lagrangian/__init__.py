"""The Lagrangian bound, from a dynamic programme for each unit."""
