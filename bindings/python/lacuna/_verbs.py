"""The three calls: their arguments to a request, and its outcome to a result."""
from __future__ import annotations

import json
import logging
import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from . import _engine
from ._columns import add_table, as_plain
from ._errors import InputError, LacunaWarning, error_for
from ._results import Fit, Spec, Study

PathName = str | os.PathLike[str]
SpecSource = PathName | Mapping[str, Any]
MOST_THREADS = 1024


def analyse(data: Any = None, *, spec: SpecSource | None = None, data_options: Mapping[str, Any] | None = None,
            out: PathName | None = None, diagnostics: bool = True, threads: int | None = None,
            plugin_path: PathName | Iterable[PathName] = (), progress: bool = True, **keys: Any) -> Fit:
    """Analyses an experiment, as `lacuna run` does.

    Args:
        data: A data frame, a dict of columns, or a data file's path. NaN, None and NA are lost values, and text such
            as "<0.05" is a censored one. A categorical keeps its order of levels.
        spec: A spec file's path, a spec's text, or a dict of its keys.
        data_options: The options of the spec's `data` key, such as `where` and `missing`.
        out: A folder for result.json, the CSV tables and report.html.
        diagnostics: False saves the time of the residual plots and the table `filled`.
        threads: One for each core by default. Results do not depend on it.
        plugin_path: Folders that are searched first for plugins.
        progress: Whether long work shows a bar on standard error.
        **keys: The spec's keys, such as `response`, `design`, `random` and `estimators`, with _ for -.
            Each replaces the key of that name in `spec`.

    Raises:
        InputError, UnanalysableError, PluginError: With the command's message, which counts rows from 1.

    Example:
        >>> trial = {"variety": list("AAABBB"), "yield": [4.1, None, 4.5, 5.2, 5.6, 5.1]}
        >>> fit = analyse(trial, response="yield", design={"name": "one-way", "treatment": "variety"})
        >>> fit.missing["estimate"].round(2).tolist()
        [4.3]
    """
    request = _request("analyse", data, spec, data_options, keys, out, threads, plugin_path)
    request.diagnostics = diagnostics
    return Fit(_run(request, progress))


def simulate(data: Any = None, *, spec: SpecSource | None = None, data_options: Mapping[str, Any] | None = None,
             out: PathName | None = None, resume: bool = False, save_replications: bool = False, timing: bool = False,
             threads: int | None = None, plugin_path: PathName | Iterable[PathName] = (), progress: bool = True,
             **keys: Any) -> Study:
    """Runs a simulation study, as `lacuna simulate` does. Ctrl-C stops it.

    Args:
        data: Your own layout, in place of a generated one.
        out: A folder for the results, and for a checkpoint as the work goes.
        resume: Continues from the checkpoint in `out`.
        save_replications: Also writes replications.csv to `out`.
        timing: Also reports each estimator's time for a fit.
        **keys: The study's keys, such as `design`, `errors`, `effects`, `replications` and `power`, with _ for -.

    The other arguments are those of `analyse`.

    Example:
        >>> study = simulate(design={"name": "rbd", "treatments": 4, "blocks": 3}, missing=1, replications=200)
        >>> study.to_dict()["scenarios"][0]["replications"]
        200
    """
    request = _request("simulate", data, spec, data_options, keys, out, threads, plugin_path)
    request.resume, request.save_replications, request.timing = resume, save_replications, timing
    return Study(_run(request, progress))


def init(data: Any) -> Spec:
    """Guesses the design of a data frame or a file, as `lacuna init` does, and returns a commented spec to check.

    What the layout cannot settle is a warning.

    Example:
        >>> trial = {"variety": list("AAABBB"), "yield": [4.1, None, 4.5, 5.2, 5.6, 5.1]}
        >>> fit = analyse(trial, spec=init(trial))
    """
    request = _engine.Request()
    request.verb = "init"
    if isinstance(data, (str, os.PathLike)):
        request.data = Path(data).expanduser()
    else:
        add_table(request, data)
    return Spec(_run(request, progress=False)["text"])


def _request(verb: str, data: Any, spec: SpecSource | None, data_options: Mapping[str, Any] | None,
             keys: dict[str, Any], out: PathName | None, threads: int | None,
             plugin_path: PathName | Iterable[PathName]) -> _engine.Request:
    request = _engine.Request()
    request.verb = verb
    is_file = isinstance(data, (str, os.PathLike))
    if spec is None and is_file and (isinstance(data, Spec) or Path(data).suffix in (".yaml", ".yml")):
        data, spec = None, data
    if isinstance(spec, Mapping):
        keys = {**spec, **keys}
    elif isinstance(spec, str) and ("\n" in spec or spec.startswith("{")):
        request.spec_text = spec
    elif spec is not None:
        request.spec_file = Path(spec).expanduser()

    options = dict(data_options or {})
    if isinstance(data, Mapping) and isinstance(data.get("file"), (str, os.PathLike)):
        options.update(data)
    elif isinstance(data, (str, os.PathLike)) and verb == "analyse":
        request.data = Path(data).expanduser()
    elif isinstance(data, (str, os.PathLike)):
        options["file"] = Path(data).expanduser().absolute()
    elif data is not None:
        add_table(request, data)
    request.keys = json.dumps(as_plain({**keys, "data": options} if options else keys), ensure_ascii=False)

    if threads is not None:
        if not isinstance(threads, Integral) or not 1 <= threads <= MOST_THREADS:
            raise InputError(f"threads is {threads!r}.\nIt must be a whole number from 1 to {MOST_THREADS}.")
        request.threads = int(threads)
    if out is not None:
        request.out = Path(out).expanduser()
    folders = [plugin_path] if isinstance(plugin_path, (str, os.PathLike)) else plugin_path
    request.plugin_path = [Path(folder).expanduser() for folder in folders]
    return request


def _run(request: _engine.Request, progress: bool) -> _engine.Outcome:
    def show(text: str) -> None:
        if progress and text:
            print(text, end="", file=sys.stderr, flush=True)

    request.is_live = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    job = _engine.Job(request)
    try:
        while not job.wait():
            show(job.draw_progress())
    finally:
        show(job.stop())
    outcome = job.take_outcome()
    if outcome["status"] != 0:
        raise error_for(outcome["status"], outcome["error"])
    for note in outcome["notes"]:
        logging.getLogger("lacuna").warning("note: %s", note)
    for warning in outcome["warnings"]:
        warnings.warn(warning, LacunaWarning, stacklevel=3)
    return outcome
