"""The magnetic field of interference around overhead lines: simulated, verified and compared with measurements.

The names in `__all__` are the public API. The submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from linefield.api.fields import simulate
    from linefield.assessment.comparison import compare
    from linefield.assessment.extrapolation import extrapolate
    from linefield.campaign.reduction import reduce
    from linefield.campaign.scaffold import init
    from linefield.errors import InputError, LinefieldWarning, OutputError
    from linefield.formats.recording import inspect
    from linefield.formats.toml_files import load_scenario
    from linefield.model.ground import Ground
    from linefield.model.line import Conductor, Line
    from linefield.model.observers import Observers
    from linefield.model.scenario import Scenario
    from linefield.model.sources import Converter, Corona
    from linefield.report.writing import write_report
    from linefield.studies.validation_run import validate
    from linefield.verification.external import assert_results_match, check_results
    from linefield.verification.gate import check

__version__ = "0.1.0"
__all__ = [
    "Conductor", "Converter", "Corona", "Ground", "InputError", "Line", "LinefieldWarning", "Observers",
    "OutputError", "Scenario", "assert_results_match", "check", "check_results", "compare", "extrapolate",
    "init", "inspect", "load_scenario", "reduce", "simulate", "validate", "write_report",
]  # fmt: skip

# Each name is imported on first use, so that `linefield --help` does not wait for numpy and pandas.
_MODULES = {
    "formats.recording": ["inspect"],
    "campaign.reduction": ["reduce"],
    "campaign.scaffold": ["init"],
    "errors": ["InputError", "LinefieldWarning", "OutputError"],
    "model.ground": ["Ground"],
    "model.line": ["Conductor", "Line"],
    "model.scenario": ["Scenario"],
    "model.observers": ["Observers"],
    "formats.toml_files": ["load_scenario"],
    "model.sources": ["Converter", "Corona"],
    "report.writing": ["write_report"],
    "api.fields": ["simulate"],
    "assessment.comparison": ["compare"],
    "verification.external": ["assert_results_match", "check_results"],
    "assessment.extrapolation": ["extrapolate"],
    "verification.gate": ["check"],
    "studies.validation_run": ["validate"],
}


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"linefield.{module}"), name)
        raise AttributeError(f"module 'linefield' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
