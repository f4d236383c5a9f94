"""What a dispatch problem is, and what mathematics proves about it."""
