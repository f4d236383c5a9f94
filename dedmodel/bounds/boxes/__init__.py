"""The box bound, which closes the gap on small fleets: a shortest path through whole periods."""
