"""Prints the units on which clang-tidy checks the sources that follow the build folder on the command line.

Most of its time goes to the headers that a room's sources share, so it takes each unit as the build compiles it.
A source in no unit stands for itself.
"""
import json
import re
import sys
from pathlib import Path


def units_of(build: Path, sources: set[Path]) -> list[Path]:
    sizes = {}
    left = set(sources)
    for command in json.loads((build / "compile_commands.json").read_text()):
        unit = Path(command["file"])
        if unit.parent.name != "Unity":
            continue
        held = sources & {Path(name).resolve() for name in re.findall(r'#include "(.+)"', unit.read_text())}
        if held:
            sizes[unit] = sum(source.stat().st_size for source in held)
            left -= held
    sizes.update({source: source.stat().st_size for source in left})
    return sorted(sizes, key=lambda unit: -sizes[unit])  # so that no large one is left to run alone at the end


if __name__ == "__main__":
    for found in units_of(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]}):
        print(found)
