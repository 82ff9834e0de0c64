"""The Python interface. docs/python.md shows it in use."""

from bsslrp.api.evaluating import evaluate
from bsslrp.api.plans import check
from bsslrp.api.sizing import size
from bsslrp.api.solving import solve
from bsslrp.formats.python import build_instance, read
from bsslrp.solvers.baseline import baseline

__all__ = ["baseline", "build_instance", "check", "evaluate", "read", "size", "solve"]
