"""Adapters that run HiGHS, Ipopt and SCIP on the Pyomo model."""
