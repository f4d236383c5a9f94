"""Outer approximation: any program that we can read, solved as a series of MILPs on HiGHS."""
