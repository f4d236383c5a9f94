"""A model as sparse arrays: reading it, differentiating it and bounding it."""
