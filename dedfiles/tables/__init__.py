"""What the cells mean: cases and schedules as tables."""
