"""Small grids whose answers are known, and random ones."""

import numpy as np

from dedkit import Problem


def line(name, reactance=0.1, **more):
    return {"name": name, "from_bus": name[0], "to_bus": name[1], "reactance": reactance, **more}


def triangle(demand=150.0, limit=80.0, **more):
    """Cheap power at A and dear power at B serve C. Line AC carries (2 A + B) / 3."""
    fields = {
        "units": [
            {"name": "cheap", "p_min": 0, "p_max": 300, "c1": 10, "bus": "A"},
            {"name": "dear", "p_min": 0, "p_max": 300, "c1": 40, "bus": "B"},
        ],
        "buses": [{"name": "A"}, {"name": "B"}, {"name": "C", "demand": demand}],
        "lines": [line("AB"), line("BC"), line("AC", limit=limit)],
    }
    return Problem(**fields | more)


def meshed(seed, periods=2, valves=False, **more):
    """A ring of six buses with two chords, and a seventh on a spur. Every bus has a unit."""
    rng, names = np.random.default_rng(seed), "ABCDEFG"
    lines = [
        line(pair, rng.uniform(0.05, 0.3), limit=rng.uniform(25, 70))
        for pair in ("AB", "BC", "CD", "DE", "EF", "FA", "AD", "BE", "CG")
    ]
    lines[0] |= {"shift_degrees": rng.uniform(-2, 2), "reverse_limit": 30.0}
    lines[1] |= {"emergency_limit": 90.0}
    lines[2] |= {"reactance": -0.01}
    units = [
        {"p_min": 0, "p_max": 200, "c1": rng.uniform(10, 50), "c2": 0.02, "ramp_up": 60, "bus": bus}
        | ({"valve_amp": 150, "valve_freq": 0.06} if valves else {})
        for bus in names
    ]
    buses = [{"name": bus, "demand": rng.uniform(30, 80, periods)} for bus in names]
    return Problem(units=units, buses=buses, lines=lines, **more)
