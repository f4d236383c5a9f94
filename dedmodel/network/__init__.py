"""The grid as solvers see it: flows that are linear in the schedule, and their limits."""
