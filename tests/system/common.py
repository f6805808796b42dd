"""Runs commands outside the checkout."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
LACUNA = BUILD / "bin/lacuna"
JOBS = os.environ.get("LACUNA_JOBS", str(os.cpu_count()))


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=3000, **options)
    if done.returncode != 0:
        raise AssertionError(f"{command} gave status {done.returncode}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}")
    return done.stdout


def build_project(source, folder, *flags):
    run("cmake", "-S", source, "-B", folder, *flags)
    run("cmake", "--build", folder, "--parallel", JOBS)
    return folder


def fits(lacuna, spec, *flags):
    return json.loads(run(lacuna, "run", spec, "--format", "json", *flags))["analyses"][0]["fits"]


class FolderTest(unittest.TestCase):
    """Its tests share one temporary folder."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="lacuna-")
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name).resolve()

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path
