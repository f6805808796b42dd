"""The tests run in a checkout, with the package on the path and the command in build/bin."""
from pathlib import Path

import pandas
import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "examples"
COMMAND = ROOT / "build/bin/lacuna"
ONE_WAY = {"name": "one-way", "treatment": "t"}
STUDY = {"design": {"name": "rbd", "treatments": 4, "blocks": 3}, "estimators": "ls", "missing": 1}


@pytest.fixture
def trial() -> pandas.DataFrame:
    return pandas.DataFrame({"t": list("AAAABBBB"), "y": [1, None, 3, 2.5, 5, 9, 6, 7.5]})
