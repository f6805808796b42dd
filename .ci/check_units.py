"""check_units.py BUILD JOBS COMPILER FLAG...: parses the product's units as the build does, but with these flags.

It makes no code, so it takes a fraction of a build's time.
"""
import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def is_product(unit: dict[str, str], build: Path) -> bool:
    words = shlex.split(unit["command"])
    output = Path(unit["directory"], words[words.index("-o") + 1])
    return not any(output.is_relative_to(build / folder) for folder in ("tests", "bench"))


def faults_of(unit: dict[str, str], compiler: list[str]) -> str:
    # The given flags come first, so that their headers are found before the system's.
    command = [*compiler, *shlex.split(unit["command"])[1:], "-fsyntax-only"]
    run = subprocess.run(command, cwd=unit["directory"], capture_output=True, text=True)
    return f"{run.stderr}{unit['file']} does not compile\n" if run.returncode else ""


if __name__ == "__main__":
    build, jobs, *compiler = sys.argv[1:]
    units = json.loads(Path(build, "compile_commands.json").read_text())
    units = [unit for unit in units if is_product(unit, Path(build))]
    with ThreadPoolExecutor(int(jobs)) as pool:
        sys.exit("".join(pool.map(lambda unit: faults_of(unit, compiler), units)) or None)
