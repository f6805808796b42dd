"""growth.py LACUNA: time and memory as the rows, levels and replications grow tenfold."""
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import (Command, analysis, complete_trial, duration, megabytes, print_header, print_row, seconds, study,
                     write_trial)

ESTIMATORS = ("ls", "em-ml", "mml")


def incomplete_blocks(entries: int) -> Iterator[tuple[int, int]]:
    """Three replicates, each in blocks of 10."""
    generator = random.Random(2)
    for replicate in range(3):
        for place, entry in enumerate(generator.sample(range(entries), entries)):
            yield entry, (replicate * entries + place) // 10


def measure(work: str, command: Callable[[str], Command]) -> None:
    cells = []
    for estimator in ESTIMATORS:
        first = seconds(command(estimator), 1)
        time = first if first > 2 else seconds(command(estimator), 3)
        cells.append(f"{duration(time)}, {megabytes(command(estimator)):,.0f} MB")
    print_row(work, *cells)


def main(lacuna: str) -> None:
    print_header("work", *(f"`{name}`" for name in ESTIMATORS))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for entries, blocks in ((1000, 4), (10_000, 4), (100_000, 4), (2000, 50), (2000, 500), (20_000, 500)):
            data = complete_trial(folder, entries, blocks)
            measure(f"{entries:,} × {blocks}: {entries * blocks:,} rows", lambda e: analysis(lacuna, data, e))
        for entries in (500, 5000):
            data = write_trial(folder / f"sparse-{entries}.csv", incomplete_blocks(entries))
            measure(f"{entries:,} entries in {entries * 3 // 10:,} blocks of 10", lambda e: analysis(lacuna, data, e))
        for count in (100_000, 1_000_000):
            measure(f"{count:,} replications, 1 thread", lambda e: study(lacuna, folder, e, count, 1))


if __name__ == "__main__":
    main(sys.argv[1])
