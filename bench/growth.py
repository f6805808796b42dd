"""growth.py LACUNA: time and memory as the rows, levels and replications grow tenfold."""
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import (Command, analysis, complete_trial, duration, megabytes, print_header, print_row, seconds,
                     sparse_trial, study)
from mixed_trials import fixed_entries, random_entries, repeated_visits, site_trial, visit_trial

ESTIMATORS = ("ls", "em-ml", "mml")


def cost(command: Command) -> str:
    first = seconds(command, 1)
    return f"{duration(first if first > 2 else seconds(command, 3))}, {megabytes(command):,.0f} MB"


def measure(work: str, command: Callable[[str], Command]) -> None:
    print_row(work, *(cost(command(estimator)) for estimator in ESTIMATORS))


def one_variance(lacuna: str, folder: Path) -> None:
    print_header("work", *(f"`{name}`" for name in ESTIMATORS))
    for entries, blocks in ((1000, 4), (10_000, 4), (100_000, 4), (2000, 50), (2000, 500), (20_000, 500)):
        data = complete_trial(folder, entries, blocks)
        measure(f"{entries:,} × {blocks}: {entries * blocks:,} rows", lambda e: analysis(lacuna, data, e))
    for entries in (500, 5000):
        data = sparse_trial(folder, entries)
        measure(f"{entries:,} entries in {entries * 3 // 10:,} blocks of 10", lambda e: analysis(lacuna, data, e))
    for count in (100_000, 1_000_000):
        measure(f"{count:,} replications, 1 thread", lambda e: study(lacuna, folder, e, count, 1))


def several_variances(lacuna: str, folder: Path) -> None:
    print_header("work", "`ls`")
    for entries, sites in ((50, 12), (500, 12), (50, 120)):
        data = site_trial(folder, entries, entries, sites, 3)
        print_row(f"{entries} fixed entries × {sites} sites × 3 blocks", cost(fixed_entries(lacuna, data)))
    for entries, at_each, sites in ((3000, 300, 10), (3000, 300, 100), (30_000, 3000, 100), (3000, 300, 1000)):
        data = site_trial(folder, entries, at_each, sites, 2)
        print_row(f"{entries:,} random entries, {at_each:,} at each of {sites:,} sites: {2 * at_each * sites:,} plots",
                  cost(random_entries(lacuna, data)))
    for subjects in (400, 4000, 40_000):
        print_row(f"{subjects:,} subjects × 6 visits", cost(repeated_visits(lacuna, visit_trial(folder, subjects, 6))))


def main(lacuna: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        one_variance(lacuna, Path(name))
        several_variances(lacuna, Path(name))


if __name__ == "__main__":
    main(sys.argv[1])
