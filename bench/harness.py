"""Generated trials, and the timing of whole processes."""
import math
import random
import statistics
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

Command = Sequence[str | Path]
ROBUST = "distribution: {name: lts, p: 2.5}\ntests: {draws: 0}\n"


def write_trial(path: Path, plots: Iterable[tuple[int, int]]) -> Path:
    """Plots are (entry, block). Errors are t on 4 df, and every twentieth plot is lost, at a random place."""
    generator = random.Random(1)
    with path.open("w", encoding="utf-8") as out:
        out.write("entry,block,y\n")
        lost = 0
        for index, (entry, block) in enumerate(plots):
            if index % 20 == 0:
                lost = index + generator.randrange(20)
            error = generator.gauss(0, 1) / math.sqrt(generator.gammavariate(2, 0.5))
            value = "" if index == lost else f"{50 + math.sin(entry) + math.cos(block) + error:.2f}"
            out.write(f"G{entry},B{block},{value}\n")
    return path


def complete_trial(folder: Path, entries: int, blocks: int) -> Path:
    path = folder / f"{entries}x{blocks}.csv"
    return path if path.exists() else write_trial(path, ((e, b) for e in range(entries) for b in range(blocks)))


def sparse_trial(folder: Path, entries: int) -> Path:
    """Three replicates, each in blocks of 10."""
    generator = random.Random(2)
    plots = ((entry, (replicate * entries + place) // 10)
             for replicate in range(3) for place, entry in enumerate(generator.sample(range(entries), entries)))
    return write_trial(folder / f"sparse-{entries}.csv", plots)


def run_spec(lacuna: str, data: Path, name: str, keys: str) -> Command:
    spec = data.with_suffix(f".{name}.yaml")
    spec.write_text(f"data: {data.name}\nresponse: y\n{keys}", encoding="utf-8")
    return [lacuna, "run", spec, "--format", "json"]


def analysis(lacuna: str, data: Path, estimator: str) -> Command:
    """Least squares has the default options, and the others LTS errors and no draws."""
    keys = f"design: {{name: rbd, treatment: entry, block: block}}\nestimators: [{estimator}]\n"
    return run_spec(lacuna, data, estimator, keys + ("" if estimator == "ls" else ROBUST))


def study(lacuna: str, folder: Path, estimator: str, replications: int, threads: int) -> Command:
    spec = folder / f"study-{estimator}-{replications}.yaml"
    spec.write_text("design: {name: one-way, treatments: 4, replicates: 10}\nerrors: {name: lts, p: 2}\n"
                    f"estimators: [{estimator}]\nreplications: {replications}\n", encoding="utf-8")
    return [lacuna, "simulate", spec, "--format", "json", "--threads", str(threads)]


def output(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def seconds(command: Command, repeats: int) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def megabytes(command: Command) -> float:
    """The peak resident memory. GNU time is small, so unlike Python it adds nothing to its child's figure."""
    done = subprocess.run(["time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def duration(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms" if value >= 1e-3 else f"{value * 1e6:.4g} µs"


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
