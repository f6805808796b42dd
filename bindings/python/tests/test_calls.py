"""The calls give what the command gives."""
import doctest
import html
import json
import pickle
import subprocess
from pathlib import Path
from typing import Any

import pandas
import pytest
from conftest import COMMAND, EXAMPLES, ONE_WAY, ROOT, STUDY

import lacuna

pytestmark = pytest.mark.filterwarnings("ignore::lacuna.LacunaWarning")


def command(*arguments: Any) -> str:
    return subprocess.check_output([COMMAND, *arguments], encoding="utf-8", stderr=subprocess.DEVNULL)


@pytest.mark.parametrize("spec", sorted(EXAMPLES.glob("*.yaml")), ids=lambda spec: spec.stem)
def test_a_spec_file_gives_the_files_of_the_command(spec: Path, tmp_path: Path) -> None:
    fit = lacuna.analyse(spec=spec)
    assert str(fit) == command("run", spec, "--out", tmp_path)
    assert fit.to_json() == (tmp_path / "result.json").read_text("utf-8")
    assert fit.to_html() == (tmp_path / "report.html").read_text("utf-8")
    for name in fit.table_names:
        table, file = getattr(fit, name), tmp_path / (name.replace("_", "-") + ".csv")
        assert file.exists() == (len(table) > 0)
        if file.exists():
            written = pandas.read_csv(file, encoding="utf-8-sig")
            assert written.shape == table.shape
            numbers = [i for i, dtype in enumerate(table.dtypes) if dtype != object]
            pandas.testing.assert_frame_equal(table.iloc[:, numbers], written.iloc[:, numbers], check_dtype=False)


def test_a_data_frame_and_arguments_give_the_numbers_of_the_command(tmp_path: Path) -> None:
    trial = pandas.DataFrame([(f"B{b}", f"V{v}", f"N{n}", 50 + 3 * n + (b * v * 7) % 11 + (b * 5 + v * n * 3) % 7)
                              for b in range(4) for v in range(3) for n in range(4)], columns=["b", "v", "n", "y"])
    trial.loc[[4, 30], "y"] = None
    keys: dict[str, Any] = {"response": "y", "design": {"name": "split-plot", "block": "b", "main": "v", "sub": "n"}}
    trial.to_csv(tmp_path / "trial.csv", index=False)
    (tmp_path / "trial.yaml").write_text(json.dumps({"data": "trial.csv", **keys}))
    (expected,) = json.loads(command("run", tmp_path / "trial.yaml", "--format", "json"))["analyses"][0]["fits"]
    for fit in (lacuna.analyse(trial, **keys), lacuna.analyse(tmp_path / "trial.csv", **keys),
                lacuna.analyse(trial, spec=tmp_path / "trial.yaml"), lacuna.analyse(tmp_path / "trial.yaml")):
        (found,) = fit.to_dict()["analyses"][0]["fits"]
        for part in ("tests", "means", "comparisons", "variance_components"):
            assert found[part] == expected[part] != []


def test_arguments_replace_the_keys_of_a_spec(trial: pandas.DataFrame) -> None:
    fit = lacuna.analyse(trial, spec=lacuna.init(trial), estimators=[{"name": "em-ml", "max_iterations": 50}])
    (found,) = fit.to_dict()["analyses"][0]["fits"]
    assert (found["estimator"], found["options"]["max-iterations"]) == ("em-ml", 50)


def test_init_gives_the_spec_of_the_command() -> None:
    assert lacuna.init(EXAMPLES / "data/orchard.csv") == command("init", EXAMPLES / "data/orchard.csv")


def test_a_study_gives_the_bytes_of_the_command(tmp_path: Path) -> None:
    (tmp_path / "study.yaml").write_text(json.dumps({**STUDY, "replications": 50, "missing-slope": -1}))
    study = lacuna.simulate(**STUDY, replications=50, missing_slope=-1, out=tmp_path / "out", save_replications=True)
    assert study.to_json() == command("simulate", tmp_path / "study.yaml", "--format", "json")
    assert "rejection.rate" in study.study["figure"].tolist()
    assert len(pandas.read_csv(tmp_path / "out/replications.csv")) == 50


def test_a_third_partys_plugin_is_found_on_the_path(trial: pandas.DataFrame) -> None:
    keys: dict[str, Any] = {"response": "y", "design": ONE_WAY, "estimators": "huber"}
    with pytest.raises(lacuna.InputError, match="huber"):
        lacuna.analyse(trial, **keys)
    assert lacuna.analyse(trial, **keys, plugin_path=ROOT / "build/tests/v1").fits["converged"].all()
    with pytest.raises(lacuna.PluginError):
        lacuna.analyse(trial, **{**keys, "estimators": "no-entry"}, plugin_path=[ROOT / "build/tests/unloadable"])


def test_errors_have_the_commands_messages(trial: pandas.DataFrame) -> None:
    with pytest.raises(lacuna.InputError, match='(?s)argument respons.*Did you mean "response"'):
        lacuna.analyse(trial, respons="y")
    with pytest.raises(lacuna.InputError, match=r"\b3\b.*9\.7S"):
        lacuna.analyse(trial.replace(3, "9.7S"), response="y", design=ONE_WAY)
    with pytest.raises(lacuna.UnanalysableError, match="constant"):
        lacuna.analyse(trial.assign(y=1), response="y", design=ONE_WAY)
    with pytest.raises(lacuna.InputError, match="threads"):
        lacuna.analyse(trial, threads=0)


def test_a_failed_response_is_a_warning_at_the_callers_line(trial: pandas.DataFrame) -> None:
    with pytest.warns(lacuna.LacunaWarning, match="x is constant") as caught:
        fit = lacuna.analyse(trial.assign(x=1), response=["x", "y"], design=ONE_WAY)
    assert caught[0].filename == __file__
    assert set(fit.means["response"]) == {"y"}


def test_a_fit_can_be_pickled_shown_and_written(trial: pandas.DataFrame, tmp_path: Path) -> None:
    fit = pickle.loads(pickle.dumps(lacuna.analyse(trial.replace("A", '"><b>'), response="y", design=ONE_WAY)))
    assert fit.tests["df"].tolist() == [1]
    assert "means" in dir(fit) and not hasattr(fit, "meens")
    assert html.unescape(fit._repr_html_().split('srcdoc="')[1].split('"')[0]) == fit.to_html()
    assert "<svg" in fit.report(tmp_path / "report.html").read_text("utf-8")
    assert [file.name for file in tmp_path.iterdir()] == ["report.html"]


def test_the_docstrings_examples_hold() -> None:
    failed, attempted = doctest.testmod(lacuna._verbs)
    assert failed == 0 < attempted
