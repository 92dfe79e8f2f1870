"""The magnetic field of interference around overhead lines: simulated, verified and compared with measurements.

The names in `__all__` are the public API. The submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from linefield.api.campaigns import inspect, reduce
    from linefield.api.checks import assert_results_match, check, check_results
    from linefield.api.comparisons import compare
    from linefield.api.fields import simulate
    from linefield.api.limits import assess, extrapolate
    from linefield.api.plans import plan
    from linefield.api.validation import report, validate
    from linefield.api.writing import write_report
    from linefield.campaign.starting.scaffold import init
    from linefield.engines.kept import Solutions
    from linefield.errors import InputError, LinefieldWarning, OutputError
    from linefield.formats.scenario_files import load_scenario
    from linefield.model.ground import Ground, Layer
    from linefield.model.line import Conductor, Line, Towers
    from linefield.model.observers import Observers
    from linefield.model.scenario import Scenario
    from linefield.model.sources import Converter, Corona
    from linefield.model.supports import Support

__version__ = "0.3.0"
__all__ = [
    "Conductor", "Converter", "Corona", "Ground", "InputError", "Layer", "Line", "LinefieldWarning", "Observers",
    "OutputError", "Scenario", "Solutions", "Support", "Towers", "assert_results_match", "assess", "check",
    "check_results", "compare", "extrapolate", "init", "inspect", "load_scenario", "plan", "reduce", "report",
    "simulate", "validate", "write_report",
]  # fmt: skip

# Each name is imported on first use, so that `linefield --help` does not wait for numpy and pandas.
_MODULES = {
    "api.campaigns": ["inspect", "reduce"],
    "api.checks": ["assert_results_match", "check", "check_results"],
    "api.comparisons": ["compare"],
    "api.fields": ["simulate"],
    "api.limits": ["assess", "extrapolate"],
    "api.plans": ["plan"],
    "api.validation": ["report", "validate"],
    "api.writing": ["write_report"],
    "campaign.starting.scaffold": ["init"],
    "engines.kept": ["Solutions"],
    "errors": ["InputError", "LinefieldWarning", "OutputError"],
    "formats.scenario_files": ["load_scenario"],
    "model.ground": ["Ground", "Layer"],
    "model.line": ["Conductor", "Line", "Towers"],
    "model.observers": ["Observers"],
    "model.scenario": ["Scenario"],
    "model.sources": ["Converter", "Corona"],
    "model.supports": ["Support"],
}


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"linefield.{module}"), name)
        raise AttributeError(f"module 'linefield' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
