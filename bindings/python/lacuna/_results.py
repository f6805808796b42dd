"""What the calls return: plain values, which can be pickled."""
from __future__ import annotations

import html
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _engine
from ._columns import to_frame

if TYPE_CHECKING:
    import pandas


class Spec(str):
    """The YAML text of a spec. Print it, save it, or pass it as `spec`."""

    def __repr__(self) -> str:
        return str(self)


class _Result:
    def __init__(self, outcome: _engine.Outcome) -> None:
        self._outcome = outcome
        self._columns = {name.replace("-", "_"): columns for name, columns in outcome["tables"].items()}

    @property
    def table_names(self) -> list[str]:
        """The attributes that are data frames. Each has the rows and columns of the CSV file of its name."""
        return list(self._columns)

    @property
    def warnings(self) -> list[str]:
        """What bears on the numbers."""
        return list(self._outcome["warnings"])

    @property
    def notes(self) -> list[str]:
        """How the data was read, and what was done about other files in `out`."""
        return list(self._outcome["notes"])

    def __getattr__(self, name: str) -> pandas.DataFrame:
        columns = self.__dict__.get("_columns", {})
        if name not in columns:
            raise AttributeError(f"there is no table {name}. The tables are {', '.join(columns)}.")
        self.__dict__[name] = to_frame(columns[name])
        return self.__dict__[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._columns})

    def __str__(self) -> str:
        return self._outcome["text"]

    def __repr__(self) -> str:
        return self._outcome["findings"] or self._outcome["text"]

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        return (f'<iframe sandbox title="Lacuna report" style="width: 100%; height: 48em; border: 0" '
                f'srcdoc="{html.escape(self.to_html())}"></iframe>')

    def to_json(self) -> str:
        """The text that the command prints with --format json."""
        return self._outcome["json"]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        document: dict[str, Any] = json.loads(self.to_json())
        return document

    def to_html(self) -> str:
        """The report, as one page that uses no network or script."""
        return self._outcome["html"]

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Writes the page to `path`, whole or not at all, and returns the path."""
        target = Path(path).expanduser().resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"the folder of {path} does not exist")
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, "draft")
            draft.write_text(self.to_html(), encoding="utf-8")
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        return Path(path)


class Fit(_Result):
    """An analysis. `print` gives the text report, and a notebook shows the page.

    The tables are data frames: `tests`, `means`, `comparisons`, `missing`, `variance_components`, `filled` and the
    rest of `table_names`. They hold the rows of every response, distribution and estimator.
    """


class Study(_Result):
    """A simulation study. The data frame `study` has a row for each scenario, estimator and figure."""
