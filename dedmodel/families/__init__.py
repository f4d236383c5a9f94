"""The families of constraints, a module each. `family.Family` says what one must tell."""
