"""Search that proves nothing."""
