"""The formula language of docs/formulas.md. It has its own parser, so a formula can never run code."""

from .evaluation import Evaluated, evaluate
from .functions import FUNCTIONS
from .references import quoted, renamed

__all__ = ["FUNCTIONS", "Evaluated", "evaluate", "quoted", "renamed"]
