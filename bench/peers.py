"""peers.py LACUNA: checks that Lacuna and R agree on generated data, then times both."""
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import (Command, analysis, complete_trial, duration, megabytes, output, print_header, print_row, seconds,
                     sparse_trial, study)
from mixed_trials import fixed_entries, random_entries, repeated_visits, site_trial, visit_trial

HERE = Path(__file__).resolve().parent

# Debian has neither package, so they may be in another R, such as conda-forge's.
OPTIONAL = ("fixest", "mmrm")
OTHER_R = os.environ.get("LACUNA_PEER_RSCRIPT", "Rscript")


def peer(task: str, argument: str | Path) -> Command:
    return [OTHER_R if task in OPTIONAL else "Rscript", HERE / "peer.R", task, argument]


def is_installed(package: str, work: str) -> bool:
    if subprocess.run([OTHER_R, "-e", f"loadNamespace('{package}')"], capture_output=True, check=False).returncode == 0:
        return True
    print_row(work, "", package, "skipped: not installed", "", "")
    return False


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
    goal = f"{target:,g}× faster" + (" (missed)" if ratio < target else "")
    print_row(work, duration(ours), name, duration(theirs), f"{shown}× faster", goal)


def report_within(work: str, ours: float, name: str, theirs: float, target: float) -> None:
    goal = f"within {target:g}×" + (" (missed)" if ours / theirs > target else "")
    print_row(work, duration(ours), name, duration(theirs), f"{ours / theirs:.2f}× its time", goal)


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
    plain = seconds(command, 7)
    report_within(f"2,000 × 500, `ls`, in {megabytes(command):.0f} MB", plain, "fread alone", theirs, 2.85)
    if is_installed("fixest", "the same"):
        theirs, ss_error = ask("fixest", data)
        require_agreement("fixest", [fit["ss_error"]], [ss_error], 1e-7)
        report("the same", plain, "fread and feols", theirs, 2)
    report_within("the same with `--out`", seconds([*command, "--out", folder / "out"], 5), "without", plain, 3)


def many_blocks(lacuna: str, folder: Path) -> None:
    data = sparse_trial(folder, 5000)
    plain, robust = (seconds(analysis(lacuna, data, estimator), 5) for estimator in ("ls", "em-ml"))
    report_within("5,000 entries in 1,500 blocks, `em-ml`", robust, "our `ls`", plain, 5)


def sites(lacuna: str, folder: Path) -> None:
    data = site_trial(folder, 50, 50, 12, 3)
    command = fixed_entries(lacuna, data)
    theirs, *answers = ask("kenward_roger", data)
    test = first_analysis(command)["fits"][0]["tests"][-1]
    require_agreement("lmerTest", [test["f"], test["df_error"]], answers, 1e-4)
    report("50 entries × 12 sites × 3 blocks", seconds(command, 21), "lmerTest, Kenward–Roger", theirs, 30)

    data = site_trial(folder, 3000, 300, 100, 2)
    command = random_entries(lacuna, data)
    theirs, *answers = ask("lmer", data)
    components = first_analysis(command)["fits"][0]["variance_components"]
    require_agreement("lmer", sorted(part["variance"] for part in components), answers, 1e-3)
    report(f"3,000 random entries, 60,000 plots, in {megabytes(command):.0f} MB", seconds(command, 7), "lmer", theirs,
           50)


def visits(lacuna: str, folder: Path) -> None:
    data = visit_trial(folder, 400, 6)
    command = repeated_visits(lacuna, data)
    fit = first_analysis(command)["fits"][0]
    ours = seconds(command, 21)
    theirs, log_likelihood = ask("gls", data)
    require_agreement("gls", [fit["restricted_log_likelihood"]], [log_likelihood], 1e-8)
    report("400 subjects × 6 visits", ours, "gls", theirs, 200)
    if is_installed("mmrm", "the same"):
        theirs, *answers = ask("mmrm", data)
        require_agreement("mmrm", [fit["tests"][-1]["f"], fit["tests"][-1]["df_error"]], answers, 1e-3)
        report("the same", ours, "mmrm, Kenward–Roger", theirs, 25)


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
        small_run = least_squares(lacuna, folder, 8, 50)
        least_squares(lacuna, folder, 1000, 50)
        long_tails(lacuna, folder, 300, 100)
        long_tails(lacuna, folder, 1000, 1000)
        million_rows(lacuna, folder)
        many_blocks(lacuna, folder)
        sites(lacuna, folder)
        visits(lacuna, folder)
        studies(lacuna, folder)
    examples = (HERE.parent / "examples").glob("*.yaml")
    slowest, spec = max((seconds([lacuna, "run", spec, "--format", "json"], 5), spec.name) for spec in examples)
    report(f"the slowest example, {spec}", slowest, "the first row's Rscript", small_run, 1)


if __name__ == "__main__":
    main(sys.argv[1])
