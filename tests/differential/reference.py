"""A problem solved by SCIP, from its own fields. Nothing here comes from dedkit's model."""

import itertools
import math

import numpy as np
import pyscipopt as scip

_NODES = 300  # any schedule found is a witness, so the search need not finish


def solve_with_scip(problem):
    """SCIP's schedule or None, and its lower bound."""
    model = scip.Model()
    model.hideOutput()
    model.setParams({"numerics/feastol": 1e-8, "limits/nodes": _NODES, "limits/gap": 1e-8})
    model.setParam("limits/time", 5)
    model.setHeuristics(scip.SCIP_PARAMSETTING.FAST)
    builder = _Builder(problem, model)
    model.setObjective(problem.period_hours * scip.quicksum(builder.costs))
    try:
        model.optimize()
    except Exception:  # SCIP gives up on numerical trouble with a bare Exception
        return None, -math.inf
    bound = math.inf if model.getStatus() == "infeasible" else model.getDualbound()
    if not model.getNSols():
        return None, bound
    rows = [[model.getVal(period[name]) for name in problem.columns] for period in builder.x]
    return np.array(rows), bound


def _at(series, t, absent):
    return series[t % len(series)] if series else absent


class _Builder:
    def __init__(self, problem, model):
        self.problem, self.model, self.costs, self.x = problem, model, [], []
        self.energy = {store.name: store.energy_initial for store in problem.storage}
        for t, demands in enumerate(problem.bus_demand.tolist()):
            self.x.append({})
            names = [bus.name for bus in problem.buses] or [None]
            self.net = {name: -demand for name, demand in zip(names, demands, strict=True)}
            held = [self.add_unit(unit, t) for unit in problem.units]
            model.addCons(scip.quicksum(held) >= _at(problem.reserve, t, 0))
            self.add_others(t, dict(zip(names, demands, strict=True)))
            self.add_flows(None)
            for lost in problem.outages:
                self.add_flows(problem.lines[lost])

    def var(self, low=None, high=None):
        return self.model.addVar(lb=low, ub=high)

    def column(self, name, bus, low, high):
        x = self.x[-1][name] = self.var(low, high)
        self.net[bus] = self.net[bus] + x
        return x

    def add_unit(self, unit, t):
        """Returns the reserve that it holds."""
        if not _at(unit.on, t, True):
            return self.column(unit.name, unit.bus, 0, 0)
        add, top = self.model.addCons, min(unit.p_max, _at(unit.available, t, math.inf))
        x = self.column(unit.name, unit.bus, unit.p_min, top)
        self.add_cost(unit, x)
        self.costs.append(_at(unit.price, t, 0) * x)
        for low, high in unit.zones:
            above = self.model.addVar(vtype="B")
            add(x <= low + max(top - low, 0) * above)
            add(x >= high - max(high - unit.p_min, 0) * (1 - above))
        before = self.x[t - 1][unit.name] if t else unit.p_initial
        if before is not None and _at(unit.on, max(t - 1, 0), True):
            for ramp, sign in (unit.ramp_up, 1), (unit.ramp_down, -1):
                if ramp is not None:
                    add(sign * (x - before) <= ramp * self.problem.period_hours)
        held = self.var(0, 0 if unit.zones and unit.reserve_max is None else unit.reserve_max)
        add(held + x <= top)
        if unit.spinning_level:
            add(held <= x * (unit.p_max / unit.spinning_level - 1))
        return held

    def add_cost(self, unit, x):
        segments = [
            (a, b, cost - (end - cost) / (b - a) * a, (end - cost) / (b - a), 0, None)
            for (a, cost), (b, end) in itertools.pairwise(unit.cost_curve)
        ] or [(f.p_min, f.p_max, f.c0, f.c1, f.c2, f) for f in unit.formulas]
        choices, parts = [], []
        for low, high, c0, c1, c2, formula in segments:
            chosen, part = self.model.addVar(vtype="B"), self.var(min(low, 0), max(high, 0))
            self.model.addCons(part >= low * chosen)
            self.model.addCons(part <= high * chosen)
            choices.append(chosen)
            parts.append(part)
            square = self.var(0, None)
            if c2:
                self.model.addCons(math.copysign(1, c2) * (square - part * part) >= 0)
            self.costs.append(c0 * chosen + c1 * part + c2 * square)
            if formula and formula.valve_amp:
                origin = low if formula.valve_origin is None else formula.valve_origin
                ripple, wave = self.var(0, 1), scip.sin(formula.valve_freq * (x - origin))
                self.model.addCons(ripple + 1 - chosen >= wave)
                self.model.addCons(ripple + 1 - chosen >= -wave)
                self.costs.append(abs(formula.valve_amp) * ripple)
        self.model.addCons(scip.quicksum(choices) == 1)
        self.model.addCons(scip.quicksum(parts) == x)

    def add_others(self, t, demands):
        problem, add, x = self.problem, self.model.addCons, self.x[-1]
        for group in problem.groups:
            total = scip.quicksum(x[name] for name in group.units)
            add(total >= group.p_min)
            add(total <= group.p_max)
        for source in problem.renewables:
            offered = source.share * _at(source.forecast, t, 0)
            if source.curtailment_cost is None:
                self.net[source.bus] = self.net[source.bus] + offered
            else:
                taken = self.column(source.name, source.bus, 0, offered)
                self.costs.append(source.curtailment_cost * (offered - taken))
        for store in problem.storage:
            self.add_store(store, last=t == problem.periods - 1)
        for tie in problem.ties:
            flow, size = self.column(tie.name, tie.to_bus, *tie.flow_range), self.var(0, None)
            self.net[tie.from_bus] = self.net[tie.from_bus] - flow
            add(size >= flow)
            add(size >= -flow)
            self.costs.append(tie.cost * size)
        for bus, demand in demands.items():
            if (name := "shed" if bus is None else f"shed:{bus}") in problem.columns:
                self.costs.append(problem.shed_cost * self.column(name, bus, 0, max(demand, 0)))
        if problem.loss:
            self.add_loss([x[name] for name in problem.unit_names])

    def add_store(self, store, last):
        add, hours = self.model.addCons, self.problem.period_hours
        net = self.column(store.name, store.bus, -store.charge_max, store.discharge_max)
        charge, discharge, charging = self.var(0), self.var(0), self.model.addVar(vtype="B")
        add(net == discharge - charge)
        add(charge <= store.charge_max * charging)
        add(discharge <= store.discharge_max * (1 - charging))
        level = self.var(store.least_final_energy if last else store.energy_min, store.energy_max)
        gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
        add(level == self.energy[store.name] + hours * gain)
        self.energy[store.name] = level
        self.costs.append(store.discharge_cost * discharge)

    def add_loss(self, outputs):
        quadratic, linear, constant = self.problem.loss.in_mw(len(outputs))
        pairs = itertools.product(enumerate(outputs), repeat=2)
        formula = scip.quicksum(float(quadratic[i, j]) * x * y for (i, x), (j, y) in pairs)
        formula += scip.quicksum(b * x for b, x in zip(linear.tolist(), outputs, strict=True))
        self.model.addCons((loss := self.var()) == formula + constant)
        weights = self.problem.bus_demand.sum(axis=0).clip(0)
        weights = weights / weights.sum() if weights.any() else weights + 1 / len(weights)
        for bus, weight in zip(self.net, weights.tolist(), strict=True):
            self.net[bus] = self.net[bus] - weight * loss

    def add_flows(self, lost):
        """The balance of every bus, with angles of its own for each lost line."""
        left, angle = dict(self.net), {bus: self.var(-1e3, 1e3) for bus in self.net}
        for line in self.problem.lines:
            if line is not lost:
                low, high = line.emergency_range if lost else line.flow_range
                flow = self.var(*(end if math.isfinite(end) else None for end in (low, high)))
                across = (
                    angle[line.from_bus] - angle[line.to_bus] - math.radians(line.shift_degrees)
                )
                self.model.addCons(flow == self.problem.base_mva / line.reactance * across)
                left[line.from_bus] = left[line.from_bus] - flow
                left[line.to_bus] = left[line.to_bus] + flow
        for balance in left.values():
            self.model.addCons(balance == 0)
