"""How data frames reach the engine."""
import math
import subprocess
import sys
from typing import Any

import numpy
import pandas
import pytest
from conftest import ONE_WAY

import lacuna


def analyse(data: Any, **keys: Any) -> lacuna.Fit:
    return lacuna.analyse(data, response="y", design=ONE_WAY, **keys)


@pytest.mark.parametrize("column", [
    pandas.Series([1, math.nan, 3, 5, 9]),
    pandas.Series([1, None, 3, 5, 9], dtype=object),
    pandas.Series([1, pandas.NA, 3, 5, 9], dtype="Int64"),
    pandas.Series([1, pandas.NA, 3, 5, 9], dtype="Float32"),
    pandas.Series(["1", None, "3", "5", "9"], dtype="string"),
    pandas.Series([1.0, math.nan, "3", 5, "9"]),
    pandas.Series(["1", None, "3", "5", "9"], dtype="category"),
    numpy.array([1, 0, math.nan, 0, 3, 0, 5, 0, 9])[::2],
])
def test_every_spelling_of_a_lost_value_is_lost(column: Any) -> None:
    for data in ({"t": list("AAABB"), "y": column}, pandas.DataFrame({"t": list("AAABB"), "y": column})):
        assert analyse(data).missing[["data_row", "estimate"]].values.tolist() == [[2, pytest.approx(2)]]


def test_numbers_keep_every_bit(trial: pandas.DataFrame) -> None:
    trial["y"] *= math.pi
    assert analyse(trial).filled["y"].drop(1).tolist() == trial["y"].drop(1).tolist()


def test_a_categorical_keeps_its_order_of_levels(trial: pandas.DataFrame) -> None:
    trial["t"] = pandas.Categorical(trial["t"], ["B", "unused", "A"])
    means = analyse(trial).means
    assert means["level"].tolist() == ["B", "A"]
    assert means["estimate"].tolist() == pytest.approx([27.5 / 4, 6.5 / 3])


@pytest.mark.parametrize("first, second, label", [
    (0.1, 0.2, "0.2"), (1, 2, "2"), (True, False, "False"), (2**60, 2**60 + 1, str(2**60 + 1)),
    (pandas.Timestamp("2024-05-01"), pandas.Timestamp("2024-05-02"), "2024-05-02"), ('a "b" \\', "小麦🌾", "小麦🌾"),
])
def test_a_level_of_any_type_can_be_the_control(trial: pandas.DataFrame, first: Any, second: Any, label: str) -> None:
    trial["t"] = [first] * 4 + [second] * 4
    assert analyse(trial, comparisons={"control": trial["t"][0]}).comparisons["first"].tolist() == [label]


def test_a_named_index_is_a_column_and_rows_may_be_strided(trial: pandas.DataFrame) -> None:
    assert analyse(trial.set_index("t")[::-1]).means["estimate"].tolist() == pytest.approx([27.5 / 4, 6.5 / 3])


@pytest.mark.filterwarnings("ignore::lacuna.LacunaWarning")
def test_text_may_hold_a_bound(trial: pandas.DataFrame) -> None:
    trial["y"] = ["<1.5", *trial["y"][1:]]
    counts = analyse(trial, estimators="em-ml", tests={"draws": 0}).to_dict()["analyses"][0]["counts"]
    assert counts == {"observed": 6, "missing": 1, "censored": 1}


@pytest.mark.parametrize("data", [7, {}, pandas.DataFrame(), {"t": "A", "y": [1]}, {"t": ["A"], "y": [1, 2]}])
def test_what_is_not_a_table_is_refused(data: Any) -> None:
    with pytest.raises(lacuna.InputError):
        analyse(data)


def test_a_dict_needs_no_pandas() -> None:
    script = ("import sys; sys.modules['pandas'] = None; import lacuna;"
              f"print(lacuna.analyse(dict(t=list('AABB'), y=[1, 3, 5, 9]), response='y', design={ONE_WAY}))")
    assert "5.00" in subprocess.check_output([sys.executable, "-c", script], text=True)
