"""Reading and writing cases and schedules."""
