"""Whatever a user adds to a model is honoured, or refused by name. Nothing is dropped."""

import sys

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements

import dedkit
from dedmodel.solvers.components.checking import first_broken


def three_units():
    """Left alone, A gives 100 MW and B 50 MW, for 1600."""
    prices = {"A": 10, "B": 12, "C": 20}
    units = [dedkit.Unit(name=name, p_min=0, p_max=100, c1=c1) for name, c1 in prices.items()]
    model = dedkit.build_model(dedkit.Problem(units=units, demand=150))
    return model, *(model.output[1, name] for name in prices)


def sos1(m, a, b, c):
    m.own = pyo.SOSConstraint(rule=lambda _: [a, b], sos=1)


def sos2_in_the_order_of_its_weights(m, a, b, c):
    m.own = pyo.SOSConstraint(rule=lambda _: ([a, b, c], [1, 3, 2]), sos=2)


def piecewise(m, a, b, c):
    m.water = pyo.Var(bounds=(0, 50))
    m.own = pyo.Piecewise(
        m.water, a, pw_pts=[0, 50, 100], f_rule=[0, 100, 120], pw_constr_type="EQ"
    )


def disjunction(m, a, b, c):
    m.own = Disjunction(expr=[[a <= 60], [b <= 10]])


def disjunction_with_too_small_an_m(m, a, b, c):
    disjunction(m, a, b, c)
    m.BigM = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    m.BigM[None] = 1


def nested_disjunction(m, a, b, c):
    m.low, m.high = Disjunct(), Disjunct()
    m.low.cap = pyo.Constraint(expr=a <= 10)
    m.high.inner = Disjunction(expr=[[b <= 20], [b >= 95]])
    m.own = Disjunction(expr=[m.low, m.high])


def sos_in_a_disjunct(m, a, b, c):
    m.first, m.second = Disjunct(), Disjunct()
    m.first.alone = pyo.SOSConstraint(rule=lambda _: [a, b], sos=1)
    m.second.cap = pyo.Constraint(expr=a <= 60)
    m.own = Disjunction(expr=[m.first, m.second])


def logic(m, a, b, c):
    m.on, m.runs = pyo.Var([0, 1], domain=pyo.Binary), pyo.BooleanVar([0, 1])
    m.links = pyo.Constraint([0, 1], rule=lambda _, k: (a, b)[k] <= 100 * m.on[k])
    for k in 0, 1:
        m.runs[k].associate_binary_var(m.on[k])
    m.own = pyo.LogicalConstraint(expr=pyo.atmost(1, m.runs[0], m.runs[1]))


def fixed_boolean(m, a, b, c):
    logic(m, a, b, c)
    m.runs[1].fix(True)


def logic_on_disjuncts(m, a, b, c):
    disjunction(m, a, b, c)
    m.wish = pyo.BooleanVar()
    first = m.own.disjuncts[0].indicator_var
    m.rule = pyo.LogicalConstraint(expr=m.wish.land(m.wish.implies(~first)))


def complementarity(m, a, b, c):
    m.own = Complementarity(expr=complements(a >= 0, b >= 0))


def mixed_complementarity(m, a, b, c):
    m.own = Complementarity(expr=complements(pyo.inequality(20, b, 90), a - 70))


def big_m(m, a, b, c):
    m.first = pyo.Var(domain=pyo.Binary)
    m.own = pyo.Constraint(expr=a <= 1e9 * m.first)
    m.other = pyo.Constraint(expr=1e12 * (1 - m.first) - b >= 0)


def domain(levels):
    def add(m, a, b, c):
        m.levels = levels()
        m.own = pyo.Var(domain=m.levels)
        m.link = pyo.Constraint(expr=b == m.own)

    return add


OPTIMA = {
    "sos1": (sos1, 2000),
    "sos2": (sos2_in_the_order_of_its_weights, 2000),
    "piecewise": (piecewise, 1950),
    "disjunction": (disjunction, 1680),
    "small M": (disjunction_with_too_small_an_m, 1680),
    "nested": (nested_disjunction, 1690),
    "sos in a disjunct": (sos_in_a_disjunct, 1680),
    "logic": (logic, 2000),
    "fixed boolean": (fixed_boolean, 2200),
    "logic on disjuncts": (logic_on_disjuncts, 1920),
    "complementarity": (complementarity, 2000),
    "mixed complementarity": (mixed_complementarity, 1660),
    "big M": (big_m, 2000),
    "steps": (domain(lambda: pyo.RangeSet(0, 80, 40)), 1660),
    "halves": (domain(lambda: pyo.Set(initialize=[50.5, 51.5, 52.5])), 1601),
    "uneven": (domain(lambda: pyo.Set(initialize=[0, 7.5, 62.25])), 1624.5),
    "one member": (domain(lambda: pyo.Set(initialize=[62.25])), 1624.5),
    "a gap": (domain(lambda: pyo.RangeSet(0, 10, 0) | pyo.RangeSet(70, 90, 0)), 1640),
}


@pytest.mark.parametrize(("add", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_a_component_is_honoured_and_the_model_keeps_its_shape(add, optimum):
    model, *outputs = three_units()
    add(model, *outputs)
    parts = [(part.name, part.active) for part in model.component_objects()]
    result = dedkit.solve_model(model)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))
    assert [output.value for output in outputs] == pytest.approx(result.outputs[0])
    assert [(part.name, part.active) for part in model.component_objects()] == parts


@pytest.mark.parametrize(
    "name", ["sos1", "sos2", "disjunction", "nested", "complementarity", "mixed complementarity"]
)
def test_the_check_sees_a_schedule_that_ignores_a_component(name):
    model, *outputs = three_units()
    OPTIMA[name][0](model, *outputs)
    dedkit.solve_model(model)
    for output, value in zip(outputs, (100, 50, 0), strict=True):
        output.value = value
    assert first_broken(model, 1e-6)


def derivative(m, a, b, c):
    m.time = ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.time)
    m.own = DerivativeVar(m.level)


def stray_disjunct(m, a, b, c):
    m.own = Disjunct()
    m.own.cap = pyo.Constraint(expr=a <= 60)


def unbounded_disjunction(m, a, b, c):
    m.spare = pyo.Var()
    m.own = Disjunction(expr=[[a <= m.spare], [b <= 10]])


def unbounded_sos(m, a, b, c):
    m.spare = pyo.Var(domain=pyo.NonNegativeReals)
    m.covers = pyo.Constraint(expr=m.spare >= a)
    m.own = pyo.SOSConstraint(rule=lambda _: [m.spare, b], sos=1)


def not_a_number(m, a, b, c):
    m.own = pyo.Constraint(expr=float("nan") * a <= 60)


def fixed_at_nothing(m, a, b, c):
    m.own = pyo.Var()
    m.own.fix()
    m.cap = pyo.Constraint(expr=a <= m.own)


def fixed_off_its_domain(m, a, b, c):
    m.own = pyo.Var(domain=pyo.Binary)
    m.own.fix(0.5, skip_validation=True)


def transformed_complementarity(name):
    def add(m, a, b, c):
        complementarity(m, a, b, c)
        pyo.TransformationFactory(name).apply_to(m)

    return add


def row(rule):
    def add(m, a, b, c):
        m.unset, m.zero = pyo.Param(mutable=True), pyo.Param(mutable=True, initialize=0)
        m.wishes = pyo.BooleanVar([1, 2])
        m.own = pyo.Constraint(expr=rule(m, a, b, c))

    return add


@pytest.mark.parametrize(
    "add",
    [
        fixed_off_its_domain,
        transformed_complementarity("mpec.nl"),
        transformed_complementarity("mpec.standard_form"),
        row(lambda m, a, b, c: pyo.inequality(c, a, b)),
        row(lambda m, a, b, c: a <= m.unset),
        row(lambda m, a, b, c: a / m.zero <= 1),
        row(lambda m, a, b, c: pyo.ceil(a) <= 60),
        row(lambda m, a, b, c: pyo.Expr_if(a >= 60, a, 0) <= 60),
        row(lambda m, a, b, c: a <= 40 * pyo.count_if(m.wishes[1], m.wishes[2])),
        derivative,
        stray_disjunct,
        unbounded_disjunction,
        unbounded_sos,
        not_a_number,
        fixed_at_nothing,
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(add, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    model, *outputs = three_units()
    add(model, *outputs)
    with pytest.raises(dedkit.InputError, match="own"):
        dedkit.solve_model(model)


@pytest.mark.parametrize(("add", "solver"), [(unbounded_sos, None), (complementarity, "scip")])
def test_scip_gets_the_components_too(add, solver):
    pytest.importorskip("pyscipopt")
    model, *outputs = three_units()
    add(model, *outputs)
    result = dedkit.solve_model(model, solver=solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(2000))


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("weight", [1e-10, 1e-14, 1e10])
def test_a_variable_in_very_small_or_large_units_still_counts(weight, whole):
    model, a, *_ = three_units()
    model.fuel = pyo.Var(bounds=(0, 30 / weight))
    model.on = pyo.Var(domain=pyo.Binary if whole else pyo.UnitInterval)
    model.supply = pyo.Constraint(expr=a <= 60 * model.on + weight * model.fuel)
    result = dedkit.solve_model(model)
    assert (result.status, result.cost) == ("optimal", pytest.approx(1620))


@pytest.mark.parametrize(("room", "status"), [(0, "infeasible"), (4e11, "feasible")])
def test_no_proof_is_taken_from_a_named_solver_that_may_drop_a_coefficient(room, status):
    pytest.importorskip("pyscipopt")
    model, a, *_ = three_units()
    model.joules, model.on = pyo.Var(bounds=(0, room)), pyo.Var(domain=pyo.Binary)
    model.supply = pyo.Constraint(
        expr=a <= (60 if room else -1) * model.on - 1 + 1e-10 * model.joules
    )
    result = dedkit.solve_model(model, solver="scip")
    assert (result.status, result.lower_bound) == (status, None)
    assert not room or "supply" in result.notes[0]


@pytest.mark.parametrize("solver", [None, "scip"])
def test_an_output_that_is_fixed_beyond_its_limit_is_infeasible(solver):
    pytest.importorskip("pyscipopt")
    model, a, *_ = three_units()
    a.fix(120, skip_validation=True)
    assert dedkit.solve_model(model, solver=solver).status == "infeasible"
