"""Seeded random problems that mix every feature, built around a known feasible schedule."""

import numpy as np

from dedkit import Problem

FEATURES = (
    "valves", "fuels", "curves", "concave", "zones", "ramps", "initial", "losses", "reserve",
    "groups", "renewables", "emission",
)  # fmt: skip


def random_case(seed, units=3, periods=3, features=None):
    """A problem and a feasible schedule. Without `features`, a random half of them is used."""
    rng = np.random.default_rng(seed)
    if features is None:
        features = [feature for feature in FEATURES if rng.random() < 0.5]
    hours = float(rng.choice([0.5, 1.0, 1.0, 2.0]))
    made = [_unit(rng, f"G{i + 1}", periods, hours, features) for i in range(units)]
    fleet = [unit for unit, _ in made]
    outputs = np.column_stack([path for _, path in made])
    fields = {"units": fleet, "period_hours": hours, "demand": outputs.sum(axis=1)}
    if "losses" in features:
        root = rng.normal(size=(units, units))
        matrix = root @ root.T / units - rng.choice([0, 0.5]) * np.eye(units)  # may be indefinite
        matrix = (matrix + matrix.T) * 1e-4 / units
        linear = rng.uniform(-0.005, 0.005, units)
        fields["loss"] = {"B": matrix.tolist(), "B0": linear, "B00": 0.1}
        fields["demand"] -= ((outputs @ matrix + linear) * outputs).sum(axis=1) + 0.1
    if "reserve" in features:
        held = sum(_held(unit, path) for unit, path in made)
        fields["reserve"] = held * rng.uniform(0.7, 1.0, periods)
    if "groups" in features:
        members = rng.permutation(units)[: max(1, units // 2 + rng.integers(2))]
        total = outputs[:, members].sum(axis=1)
        low, high = total.min() - rng.uniform(0, 10), total.max() + rng.uniform(0, 10)
        names = [fleet[i]["name"] for i in members]
        fields["groups"] = [{"name": "area", "units": names, "p_min": low, "p_max": high}]
    if "renewables" in features:
        forecast = rng.uniform(0, 40, periods)
        fields["renewables"] = [{"name": "wind", "forecast": forecast, "share": 0.8}]
        fields["demand"] += 0.8 * forecast
    return Problem(**fields), outputs


def _unit(rng, name, periods, hours, features):
    def has(feature, chance=0.6):
        return feature in features and rng.random() < chance

    low = rng.uniform(10, 80)
    high = low + rng.uniform(60, 250)
    unit = {"name": name, "p_min": low, "p_max": high}
    up, down = rng.uniform(0.1, 0.4, 2) * (high - low)
    path = [rng.uniform(low, high)]
    for _ in range(periods):
        path.append(np.clip(path[-1] + rng.uniform(-down, up), low, high))
    if has("ramps", 0.9):
        unit |= {"ramp_up": up / hours, "ramp_down": down / hours}
    if has("initial"):
        unit["p_initial"] = path[0]
    path = np.array(path[1:])

    def formula():
        cost = {"c0": rng.uniform(50, 300), "c1": rng.uniform(8, 14), "c2": rng.uniform(0, 0.01)}
        if has("concave", 0.3):
            cost["c2"] *= -1
        if has("valves", 0.85):
            cost |= {"valve_amp": rng.uniform(20, 200), "valve_freq": rng.uniform(0.03, 0.1)}
        return cost

    if has("fuels", 0.5):
        switch, overlap = rng.uniform(low, high), rng.choice([0, 10])
        unit["fuels"] = [
            {"fuel": "coal", "p_min": low, "p_max": min(high, switch + overlap), **formula()},
            {"fuel": "gas", "p_min": switch, "p_max": high, **formula()},
        ]
    elif has("curves", 0.4):
        knots = np.linspace(low, high, 4)
        costs = np.cumsum(rng.uniform(6, 16, 4)) * (high - low) / 3
        unit["cost_curve"] = np.column_stack([knots, costs]).tolist()
    else:
        unit |= formula()
    if has("zones", 0.8):
        starts = rng.uniform(low - 10, high, 3)
        zones = [(start, start + rng.uniform(5, 25)) for start in starts]
        unit["zones"] = [(a, b) for a, b in zones if not ((path > a) & (path < b)).any()]
    if has("reserve"):
        unit["reserve_max"] = rng.uniform(10, 60)
    if has("reserve", 0.3):
        unit["spinning_level"] = rng.uniform(0.7, 0.95) * high
    if "emission" in features:
        unit["emission"] = {
            "e0": 60, "e1": rng.uniform(-1, 0), "e2": rng.uniform(0.005, 0.02),
            "exp_amp": 0.5, "exp_rate": rng.uniform(0.01, 0.02),
        }  # fmt: skip
    return unit, path


def _held(unit, path):
    cap = unit.get("reserve_max", 0 if unit.get("zones") else np.inf)
    held = np.minimum(unit["p_max"] - path, cap)
    if "spinning_level" in unit:
        held = np.minimum(held, path * (unit["p_max"] / unit["spinning_level"] - 1))
    return held
