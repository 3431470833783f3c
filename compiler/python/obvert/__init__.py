"""Rules with sound negation: what does not hold, and why."""

from obvert import sql
from obvert._native import __version__
from obvert.errors import Error, EvaluationError, InputError, NoVerdict, RuleWarning
from obvert.program import Program
from obvert.results import Answer, Verdict
from obvert.values import Compound, String, Value, Variable

__all__ = [
    "Answer",
    "Compound",
    "Error",
    "EvaluationError",
    "InputError",
    "NoVerdict",
    "Program",
    "RuleWarning",
    "String",
    "Value",
    "Variable",
    "Verdict",
    "__version__",
    "sql",
]
