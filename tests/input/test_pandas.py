"""DataFrames are matched by their labels and timestamps, and by position only without them."""

import numpy as np
import pandas as pd
import pytest

import dedkit
from dedkit import InputError
from dedkit.schedules import as_outputs

pytestmark = pytest.mark.filterwarnings("ignore::dedkit.InputWarning")

UNITS = pd.DataFrame({"p_min": 0, "p_max": 100, "c1": [10, 12, 20]}, index=["A", "B", "C"])
TIMES = pd.date_range("2024-03-01", periods=5, freq="h")
DEMAND = pd.Series([150, 180, 200], TIMES[1:4])
B = np.array([[1, 2, 3], [2, 4, 5], [3, 5, 6]]) * 1e-5


def test_an_integer_index_labels_units_but_does_not_name_them():
    zones = pd.DataFrame({"unit": [3], "low": [60], "high": [110]})
    problem = dedkit.from_tables(UNITS.set_axis([3, 1, 2]), 150, zones=zones)
    assert problem.unit_names == ("G1", "G2", "G3")
    assert [unit.zones for unit in problem.units] == [((60, 110),), (), ()]
    plain = dedkit.from_tables(UNITS.reset_index(drop=True), 150, zones=zones)
    assert plain.units[2].zones


@pytest.mark.parametrize("labels", [["A", "B", "C"], [3, 1, 2], [0, 1, 2], [2, 0, 1], [10, 30, 20]])
def test_a_loss_matrix_follows_its_labels(labels):
    units, frame = UNITS.set_axis(labels), pd.DataFrame(B, labels, labels)
    shuffled, linear = frame.iloc[[1, 2, 0], [1, 2, 0]], pd.Series([0.1, 0.2, 0.3], labels)
    forms = [B, B.tolist(), frame, shuffled, frame.iloc[::-1], frame.iloc[:, ::-1]]
    forms += [frame.sort_index().sort_index(axis=1)]
    if 0 not in labels:
        forms.append(shuffled.reset_index(drop=True))
    if labels[0] == "A":
        forms.append(shuffled.set_axis(range(3), axis=1))
    for loss in forms:
        assert np.array_equal(dedkit.from_tables(units, 150, loss=loss).loss.B, B), loss
    loss = dedkit.from_tables(units, 150, loss={"B": shuffled, "B0": linear[::-1], "B00": 2}).loss
    assert loss == dedkit.Loss(B=B.tolist(), B0=[0.1, 0.2, 0.3], B00=2)


def series_of(problem):
    wind, unit = problem.renewables[0], problem.units[0]
    return {wind.forecast, problem.reserve, unit.available, unit.price}


def with_series(demand, series):
    frame = series.to_frame("A")
    return dedkit.from_tables(
        UNITS, demand, renewables=frame, reserve=series, available=frame, price=frame
    )


@pytest.mark.parametrize(
    ("demand", "series"),
    [
        (DEMAND, pd.Series([10, 11, 12, 13, 14], TIMES)),
        (DEMAND, pd.Series([13, 12, 11], TIMES[1:4][::-1])),
        (DEMAND, pd.Series([11, 12, 13])),
        (DEMAND, pd.Series([11, 12, 13], TIMES[1:4].to_period("h"))),
        (
            DEMAND.tz_localize("UTC"),
            pd.Series([10, 11, 12, 13, 14], TIMES.tz_localize("UTC").tz_convert("Asia/Tokyo")),
        ),
        (DEMAND.set_axis(["x", "y", "z"]), pd.Series([13, 11, 12], ["z", "x", "y"])),
        (DEMAND.set_axis([24, 25, 26]), pd.Series([13, 12, 11, 10], [26, 25, 24, 23])),
        (DEMAND.tolist(), pd.Series([13, 11, 12], [2, 0, 1])),
    ],
)
def test_series_are_matched_to_the_demand(demand, series):
    assert series_of(with_series(demand, series)) == {(11, 12, 13)}


@pytest.mark.parametrize("key", ["renewables", "reserve", "available", "price"])
@pytest.mark.parametrize(
    ("demand", "index", "words"),
    [
        (DEMAND, TIMES[2:], "no row for the period '2024-03-01 01:00"),
        (DEMAND, TIMES[1:4].tz_localize("UTC"), "UTC offsets"),
        (DEMAND[:2], pd.date_range(TIMES[1], periods=3, freq="30min"), "shorter"),
        (DEMAND.set_axis(["x", "y", "z"]), ["x", "y", "w"], "no row for the period 'z'"),
        (DEMAND.set_axis([1, 2, 3]), [2, 3, 4], "no row for the period '1'"),
        ([150, 180, 200], pd.date_range(TIMES[1], periods=3, freq="30min"), "last 0.5 h"),
    ],
)
def test_series_for_other_periods_are_refused(key, demand, index, words):
    series = pd.Series([11, 12, 13], index)
    with pytest.raises(InputError, match=words):
        dedkit.from_tables(
            UNITS, demand, **{key: series if key == "reserve" else series.to_frame("A")}
        )


@pytest.mark.parametrize(("count", "freq", "hours"), [(3, "W", 168), (1, "W", 168), (2, "D", 24)])
def test_a_period_index_sets_the_length(count, freq, hours):
    index = pd.period_range("2024-01-01", periods=count, freq=freq)
    problem = dedkit.from_tables(UNITS, pd.Series(150, index))
    assert (problem.period_hours, problem.period_labels[0]) == (hours, "2024-01-01 00:00")


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2024-01", periods=12, freq="M"),
        pd.period_range("2024-01", periods=2, freq="M"),
        pd.period_range("2024-07", periods=3, freq="M"),
        pd.period_range("2023Q1", periods=2, freq="Q"),
        pd.date_range("2024-07-01", periods=3, freq="MS"),
        pd.DatetimeIndex(["2024-06-30", "2024-07-31", "2024-08-31"]),
    ],
)
def test_months_are_refused_as_uneven(index):
    with pytest.raises(InputError, match="equally long"):
        dedkit.from_tables(UNITS, pd.Series(150, index))


def test_a_demand_with_a_shuffled_index_is_refused():
    with pytest.raises(InputError, match="out of order"):
        dedkit.from_tables(UNITS, pd.Series([150, 180, 200], [2, 0, 1]))


def test_schedules_follow_their_labels():
    problem, outputs = dedkit.from_tables(UNITS, DEMAND), np.arange(9.0).reshape(3, 3)
    frame = pd.DataFrame(outputs, TIMES[1:4], ["A", "B", "C"])
    long = frame.rename_axis(index="time", columns="unit").stack().rename("MW")
    for schedule in (
        frame.iloc[::-1, ::-1],
        frame.iloc[::-1].T,
        frame.iloc[::-1].set_axis(range(3), axis=1),
        frame.reset_index(drop=True).iloc[::-1],
        frame.rename_axis("time").reset_index().iloc[::-1, ::-1].reset_index(drop=True),
        long.reset_index().iloc[::-1],
        long.to_frame(),
        long,
    ):
        assert np.array_equal(as_outputs(problem, schedule), outputs), schedule
    with pytest.raises(InputError, match="no row for the period"):
        as_outputs(problem, frame.set_axis(TIMES[2:]))


def test_lists_of_records_and_series_by_unit_are_tables_too():
    units = pd.DataFrame({"p_max": 100, "c1": [10, 12]}, index=["A", "B"])
    store = dedkit.Storage(name="s", charge_max=1, discharge_max=2, energy_max=4, energy_initial=1)
    caps = pd.Series({"B": 90, "A": 80})
    problem = dedkit.from_tables(
        units, [50, 60], storage=[store], outages=[("A", 2, 2)], available=caps
    )
    assert problem.storage == (store,)
    assert [(u.on, u.available) for u in problem.units] == [((True, False), (80,)), ((), (90,))]
    with pytest.raises(dedkit.InputError, match="give Renewable records to Problem"):
        dedkit.from_tables(units, 50, renewables=[dedkit.Renewable(forecast=5)])


def test_a_long_schedule_may_number_the_units():
    problem = dedkit.from_tables({"name": ["A", "B"], "p_max": 100, "c1": [10, 12]}, [50, 60])
    long = pd.DataFrame({"period": [1, 1, 2, 2], "unit": [2, 1, 1, 2], "MW": [0, 50, 40, 20]})
    assert dedkit.check(problem, long).cost == 1140
