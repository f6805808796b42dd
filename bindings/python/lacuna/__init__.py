"""Analysis of designed experiments whose data has holes: plots lost, values censored, errors skewed or long-tailed.

    fit = lacuna.analyse(trial, response="yield", design={"name": "rbd", "treatment": "variety", "block": "rep"})
    fit.tests, fit.means, fit.report("report.html")
"""
from . import _engine
from ._errors import InputError, LacunaError, LacunaWarning, PluginError, UnanalysableError
from ._results import Fit, Spec, Study
from ._verbs import analyse, init, simulate

__version__ = _engine.version()
__all__ = ["Fit", "InputError", "LacunaError", "LacunaWarning", "PluginError", "Spec", "Study", "UnanalysableError",
           "analyse", "init", "simulate"]
