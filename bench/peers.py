"""peers.py LACUNA: checks that Lacuna and R agree on generated data, then times both."""
import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import (Command, analysis, complete_trial, duration, megabytes, output, print_header, print_row, seconds,
                     study)

HERE = Path(__file__).resolve().parent


def peer(task: str, argument: str | Path) -> Command:
    return ["Rscript", HERE / "peer.R", task, argument]


def ask(task: str, argument: str | Path) -> list[float]:
    return [float(word) for word in output(peer(task, argument)).split()]


def first_analysis(command: Command) -> Any:
    return json.loads(output(command))["analyses"][0]


def require_agreement(what: str, ours: list[float], theirs: list[float], tolerance: float) -> None:
    if len(ours) != len(theirs) or not all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(ours, theirs)):
        raise SystemExit(f"{what}: Lacuna gives {ours[:6]}, and R gives {theirs[:6]}")


def report(work: str, ours: float, name: str, theirs: float, target: float) -> None:
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
    goal = f"{target:,g}×" + (" (missed)" if ratio < target else "")
    print_row(work, duration(ours), name, duration(theirs), f"{shown}×", goal)


def least_squares(lacuna: str, folder: Path, entries: int, target: float) -> float:
    data = complete_trial(folder, entries, 4)
    command = analysis(lacuna, data, "ls")
    fit = first_analysis(command)["fits"][0]
    ours = [fit["tests"][-1]["f"], *(hole[key] for key in ("estimate", "se") for hole in fit["missing"])]
    require_agreement("lm", ours, ask("lm", data), 1e-9)
    theirs = seconds(peer("lm", data), 5)
    report(f"{entries:,} × 4, `ls`", seconds(command, 41), "Rscript: lm, anova, predict", theirs, target)
    return theirs


def long_tails(lacuna: str, folder: Path, entries: int, target: float) -> None:
    """survreg maximizes the plain likelihood. AIC comes from that maximum too, whatever the scale option."""
    data = complete_trial(folder, entries, 4)
    command = analysis(lacuna, data, "em-ml")
    theirs, aic = ask("survreg", data)
    require_agreement("survreg", [first_analysis(command)["fits"][0]["aic"]], [aic], 1e-3)
    report(f"{entries:,} × 4, `em-ml`", seconds(command, 21), "survreg", theirs, target)


def million_rows(lacuna: str, folder: Path) -> None:
    data = complete_trial(folder, 2000, 500)
    command = analysis(lacuna, data, "ls")
    theirs, *counts, total_ss = ask("fread", data)
    found = first_analysis(command)
    fit = found["fits"][0]
    ours = [found["counts"]["observed"], found["counts"]["missing"], fit["model"]["ss"] + fit["ss_error"]]
    require_agreement("fread", ours, [*counts, total_ss], 1e-9)
    report(f"2,000 × 500, `ls`, in {megabytes(command):.0f} MB", seconds(command, 7), "fread alone", theirs, 0.2)


def studies(lacuna: str, folder: Path) -> None:
    replications = 400_000
    theirs, mse, mse_se = ask("study", "2000")
    alone, both = (study(lacuna, folder, "em-ml", replications, threads) for threads in (1, 2))
    ours = json.loads(output(both))["scenarios"][0]["estimators"][0]["location"]["mse"]
    require_agreement("study", [ours], [mse], 4 * mse_se / mse)
    one_thread = seconds(alone, 3) / replications
    report("a replication of a study, 1 thread", one_thread, "a loop of survreg", theirs, 100)
    report("the same, 2 threads", seconds(both, 3) / replications, "1 thread", one_thread, 1.7)


def main(lacuna: str) -> None:
    print_header("work", "Lacuna", "peer", "its time", "ratio", "target")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small_run = least_squares(lacuna, folder, 8, 30)
        least_squares(lacuna, folder, 1000, 50)
        long_tails(lacuna, folder, 300, 100)
        long_tails(lacuna, folder, 1000, 1000)
        million_rows(lacuna, folder)
        studies(lacuna, folder)
    examples = (HERE.parent / "examples").glob("*.yaml")
    slowest, spec = max((seconds([lacuna, "run", spec, "--format", "json"], 5), spec.name) for spec in examples)
    report(f"the slowest example, {spec}", slowest, "the first row's Rscript", small_run, 1)


if __name__ == "__main__":
    main(sys.argv[1])
