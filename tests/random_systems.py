"""Random problems with grids, stores and outages too, built around a known feasible schedule."""

import numpy as np

from dedkit import Problem
from dedmodel.audit import audit
from dedmodel.audit.schedule import Schedule
from tests.random_cases import FEATURES, random_case

NEWER = (
    "grid", "ties", "contingencies", "storage", "curtailment", "outages", "available", "prices",
    "shedding",
)  # fmt: skip


def random_system(seed, units=3, periods=3, features=None, edges=False):
    """A problem and a feasible schedule. Without `features`, a random part of all is used.

    With `edges`, about half of the limits pass exactly through that schedule.
    """
    rng = np.random.default_rng([seed, 2])
    if features is None:
        features = [f for f in FEATURES if rng.random() < 0.45]
        features += [f for f in NEWER if rng.random() < 0.3]
    problem, outputs = random_case(seed, units, periods, features)
    maker = _Maker(rng, features, edges, problem.model_dump(exclude_defaults=True), outputs)
    return maker.make()


class _Maker:
    def __init__(self, rng, features, edges, fields, outputs):
        self.rng, self.features, self.edges, self.fields = rng, features, edges, fields
        self.periods, self.hours = len(outputs), fields.get("period_hours", 1.0)
        self.paths = {unit["name"]: outputs[:, i] for i, unit in enumerate(fields["units"])}

    def make(self):
        for unit in self.fields["units"]:
            self.press_unit(unit)
            self.add_series(unit)
        self.add_curtailment()
        self.add_stores()
        self.add_grid()
        if "shedding" in self.features:
            self.fields["shed_cost"] = float(self.rng.choice([12, 100, 1e4]))
        self.fit_demand()
        self.fit_limits()
        problem = Problem(**self.fields)
        return problem, self.schedule(problem)

    def has(self, feature, chance=0.6):
        return feature in self.features and self.rng.random() < chance

    def pressed(self, chance=0.5):
        return self.edges and self.rng.random() < chance

    def room(self, most):
        return 0.0 if self.pressed() else self.rng.uniform(0, most)

    def schedule(self, problem):
        none = np.zeros(self.periods)
        return np.column_stack([self.paths.get(name, none) for name in problem.columns])

    def press_unit(self, unit):
        rng, path = self.rng, self.paths[unit["name"]]
        if self.pressed(0.3):
            unit["p_max"] = float(path.max())
            unit.pop("spinning_level", None)
        if self.pressed(0.3):
            unit["p_min"] = float(path.min())
        if "ramp_up" in unit and self.pressed():
            steps = np.diff(path, prepend=unit.get("p_initial", path[0])) / self.hours
            unit["ramp_up"], unit["ramp_down"] = max(steps.max(), 0.0), max(-steps.min(), 0.0)
        if self.has("zones") and self.pressed():
            edge = float(rng.choice(path))
            low, high = sorted([edge, edge + rng.uniform(-40, 40)])
            if not ((low < path) & (path < high)).any():
                unit["zones"] = [*unit.get("zones", ()), (low, high)]
        for formula in unit.get("fuels") or [unit] * ("c1" in unit):
            if self.pressed(0.3):
                formula["c2"] = float(rng.choice([0, 1e-11, -1e-11, 1e-8]))
        if "c1" in unit and self.pressed(0.1):
            unit["c1"] = float(rng.choice([1e-3, -5, 1e6, 1e9]))

    def add_series(self, unit):
        rng, name = self.rng, unit["name"]
        if self.has("available"):
            unit["available"] = [x + self.room(60) for x in self.paths[name].tolist()]
        if self.has("prices"):
            unit["price"] = rng.uniform(-6, 6, self.periods)
        if self.has("outages", 0.5) and name != "G1":
            unit["on"] = rng.random(self.periods) < 0.6
            self.paths[name] = self.paths[name] * unit["on"]

    def add_curtailment(self):
        if "curtailment" in self.features:
            forecast = self.rng.uniform(0, 120, self.periods)
            cost = float(self.rng.choice([0, 5, 50]))
            solar = {"name": "solar", "forecast": forecast, "curtailment_cost": cost}
            self.fields["renewables"] = [*self.fields.get("renewables", ()), solar]
            self.paths["solar"] = forecast * self.rng.uniform(0.5, 1.3, self.periods).clip(max=1)

    def add_stores(self):
        rng = self.rng
        for number in range(rng.integers(1, 3) if "storage" in self.features else 0):
            net = rng.uniform(-30 * (rng.random() < 0.8), 30, self.periods)
            inward, outward = (1.0, 1.0) if rng.random() < 0.2 else rng.uniform(0.7, 1, 2)
            gains = -self.hours * np.where(net > 0, net / outward, net * inward)
            energy = np.cumsum([0, *gains])
            energy += 5 + self.room(20) - energy.min()
            self.paths[f"S{number}"] = net
            self.fields.setdefault("storage", []).append({
                "name": f"S{number}", "energy_min": min(5.0, energy.min()),
                "charge_max": max(-net.min(), 0) + self.room(15) * (net.min() < 0),
                "discharge_max": max(net.max(), 0) + self.room(15),
                "energy_max": energy.max() + self.room(20), "energy_initial": energy[0],
                "energy_final": energy[-1] - self.room(20), "charge_efficiency": inward,
                "discharge_efficiency": outward, "discharge_cost": float(rng.choice([0, 2])),
            })  # fmt: skip

    def add_grid(self):
        """A ring of four buses with a chord; or without lines, two or three areas."""
        rng, fields = self.rng, self.fields
        meshed = bool({"grid", "contingencies"} & set(self.features))
        meshed |= "ties" in self.features and "loss" in fields
        if not meshed and "ties" not in self.features:
            return
        buses = list("ABCD"[: 4 if meshed else min(len(fields["units"]), rng.integers(2, 4))])
        if len(buses) == 1:
            return
        fields["buses"] = [{"name": bus} for bus in buses]
        for key in ("units", "renewables", "storage"):
            for k, record in enumerate(fields.get(key, ())):
                record["bus"] = buses[k % len(buses)] if key == "units" else str(rng.choice(buses))
        pairs = ["AB", "BC", "CD", "DA", "AC"] * meshed
        fields["lines"] = [
            {"name": a + b, "from_bus": a, "to_bus": b, "reactance": rng.uniform(0.02, 0.2)}
            for a, b in pairs
        ]
        if meshed and rng.random() < 0.3:
            fields["lines"][0]["shift_degrees"] = rng.uniform(-3, 3)
        if "contingencies" in self.features:
            fields["contingencies"] = "all" if rng.random() < 0.5 else ["AC"]
        for bus in buses[1:3] if "ties" in self.features else ():
            self.paths[f"to {bus}"] = flow = rng.uniform(-30, 30, self.periods)
            fields.setdefault("ties", []).append({
                "name": f"to {bus}", "from_bus": "A", "to_bus": bus,
                "limit": max(flow.max(), 0) + self.room(20),
                "reverse_limit": max(-flow.min(), 0) + self.room(20),
                "cost": float(rng.choice([0, 0.5])),
            })  # fmt: skip

    def fit_demand(self):
        """Whatever the schedule supplies, where it supplies it, is what is demanded."""
        fields = self.fields
        if "loss" in fields and self.pressed(0.3):
            fields["loss"] = {"B": (np.array(fields["loss"]["B"]) * 1e-5).tolist()}
        empty = Problem(**{**fields, "demand": np.zeros(self.periods), "shed_cost": None})
        supplied = Schedule(empty, self.schedule(empty))
        demand = supplied.injections
        if fields.get("lines") or not fields.get("buses"):
            shares = self.rng.dirichlet(np.ones(demand.shape[1]))
            demand = np.outer(demand.sum(axis=1) - supplied.losses, shares)
        fields["demand"] = () if fields.get("buses") else demand[:, 0]
        for bus, series in zip(fields.get("buses", ()), demand.T, strict=False):
            bus["demand"] = series

    def fit_limits(self):
        """Read each limit off the audit: with a limit far too tight, the excess says how far."""
        fields, far = self.fields, 1e4
        probe = {
            **fields,
            "lines": [dict(line, emergency_limit=0.0) for line in fields.get("lines", ())],
        }
        problem = Problem(**probe | ({"reserve": far} if "reserve" in fields else {}))
        verdict = audit(problem, self.schedule(problem))
        if "reserve" in fields:
            short = {v.period: v.size for v in verdict.violations if v.family == "reserve"}
            held = np.array([far - short[t + 1] for t in range(self.periods)])
            fields["reserve"] = (held * (1 - self.room(0.3)) - 2e-12).clip(0)
        for group in fields.get("groups", ()):
            total = sum(self.paths[name] for name in group["units"])
            group["p_min"], group["p_max"] = total.min() - self.room(9), total.max() + self.room(9)
        for line, flow in zip(fields.get("lines", ()), verdict.flows.T, strict=True):
            if self.rng.random() < 0.7:
                line["limit"] = np.abs(flow).max() + self.room(15)
            after = [v.size for v in verdict.violations if v.contingency and v.unit == line["name"]]
            if "contingencies" in fields:
                line["emergency_limit"] = max(after, default=1e-6) + self.room(15)
