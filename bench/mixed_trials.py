"""Generated trials with several variances, each as the command that analyses it."""
import math
import random
from pathlib import Path

from harness import Command, run_spec

SITES = "design: {name: multi-environment, treatment: entry, environment: site, block: block}\n"
VISITS = ("design: {name: factorial, factors: [arm, visit]}\n"
          "repeated: {subject: subject, time: visit, covariance: unstructured}\n")


def site_trial(folder: Path, entries: int, at_each: int, sites: int, blocks: int) -> Path:
    """Each site has its own random choice of the entries, in complete blocks. 3% of the plots are lost."""
    generator = random.Random(3)
    merits = [generator.gauss(0, 1) for _ in range(entries)]
    path = folder / f"sites-{entries}-{at_each}-{sites}-{blocks}.csv"
    with path.open("w", encoding="utf-8") as out:
        out.write("site,block,entry,y\n")
        for site in range(sites):
            level = generator.gauss(50, 3)
            means = {entry: level + merits[entry] + generator.gauss(0, 0.7)
                     for entry in sorted(generator.sample(range(entries), at_each))}
            for block in range(blocks):
                effect = generator.gauss(0, 0.5)
                for entry, mean in means.items():
                    value = "" if generator.random() < 0.03 else f"{mean + effect + generator.gauss(0, 1):.2f}"
                    out.write(f"S{site},B{block},G{entry},{value}\n")
    return path


def visit_trial(folder: Path, subjects: int, visits: int) -> Path:
    """Two arms. Errors are autoregressive and grow with time, and 8% of the subjects leave before each later visit."""
    generator = random.Random(4)
    path = folder / f"visits-{subjects}-{visits}.csv"
    with path.open("w", encoding="utf-8") as out:
        out.write("subject,arm,visit,y\n")
        for subject in range(subjects):
            arm, error, has_left = subject % 2, generator.gauss(0, 1), False
            for visit in range(visits):
                value = "" if has_left else f"{30 + visit * (1 + 0.05 * arm) + (2 + 0.3 * visit) * error:.2f}"
                out.write(f"P{subject},A{arm},V{visit},{value}\n")
                error = 0.7 * error + math.sqrt(0.51) * generator.gauss(0, 1)
                has_left = has_left or generator.random() < 0.08
    return path


def fixed_entries(lacuna: str, data: Path) -> Command:
    return run_spec(lacuna, data, "fixed", SITES)


def random_entries(lacuna: str, data: Path) -> Command:
    return run_spec(lacuna, data, "random", SITES + "random: entry\n")


def repeated_visits(lacuna: str, data: Path) -> Command:
    return run_spec(lacuna, data, "unstructured", VISITS)
