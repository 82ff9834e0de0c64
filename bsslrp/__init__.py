"""Battery-swap-station location and routing for a fleet of electric vans.

The names in `__all__` are the whole public interface. Each is loaded on first use.
"""

from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING

from bsslrp.errors import BsslrpError, InfeasibleError, InputError, NoneFoundError, NoPlanError
from bsslrp.model import writer as _writer
from bsslrp.version import __version__

__all__ = [
    "BsslrpError",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "NoPlanError",
    "NoneFoundError",
    "Plan",
    "Progress",
    "Run",
    "Sizing",
    "Verdict",
    "__version__",
    "baseline",
    "build_instance",
    "check",
    "evaluate",
    "load_run",
    "plot",
    "plot_convergence",
    "read",
    "size",
    "solve",
]

_MODULES = {
    "Evaluation": "evaluation.verdicts",
    "Instance": "model.instance",
    "Plan": "model.plan",
    "Progress": "parallel.progress",
    "Run": "storage.run_file",
    "Sizing": "sizing.sizes",
    "Verdict": "model.checker",
    "baseline": "api",
    "build_instance": "api",
    "check": "api",
    "evaluate": "api",
    "load_run": "storage.run_file",
    "plot": "report.plots",
    "plot_convergence": "report.plots",
    "read": "api",
    "size": "api",
    "solve": "api",
}


def _write_instance(instance: "Instance", path: str | PathLike[str]) -> None:
    from bsslrp.formats.native import write_instance  # It loads NumPy, which `import bsslrp` must not.

    write_instance(instance, path)


_writer.write_instance = _write_instance

if TYPE_CHECKING:
    from bsslrp.api import baseline, build_instance, check, evaluate, read, size, solve
    from bsslrp.evaluation.verdicts import Evaluation
    from bsslrp.model.checker import Verdict
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import Plan
    from bsslrp.parallel.progress import Progress
    from bsslrp.report.plots import plot, plot_convergence
    from bsslrp.sizing.sizes import Sizing
    from bsslrp.storage.run_file import Run, load_run
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'bsslrp' has no attribute {name!r}")
        return getattr(import_module(f"bsslrp.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
