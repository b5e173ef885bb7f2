"""Consistent periodic vehicle routing. The names in `__all__` are the whole public API."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from conpvrp.formats.reading import read, read_plan
    from conpvrp.formats.sheets.importing import read_sheet
    from conpvrp.formulations.base import Formulation
    from conpvrp.formulations.layered.edges import EdgeFormulation
    from conpvrp.formulations.layered.flow import FlowFormulation
    from conpvrp.formulations.paper import PaperFormulation
    from conpvrp.problem.balance import Balance
    from conpvrp.problem.checker import Verdict, Violation
    from conpvrp.problem.errors import InputError, SolverError
    from conpvrp.problem.fleet import Break, VehicleType
    from conpvrp.problem.instance import Instance
    from conpvrp.problem.judging import check
    from conpvrp.problem.places import Base, Customer, Depot
    from conpvrp.problem.plan import Route
    from conpvrp.problem.result import Result
    from conpvrp.report.outputs import write
    from conpvrp.solving.api import solve
    from conpvrp.study.conformance import check_formulation

__version__ = "0.1.0"

__all__ = [
    "Balance",
    "Base",
    "Break",
    "Customer",
    "Depot",
    "EdgeFormulation",
    "FlowFormulation",
    "Formulation",
    "InputError",
    "Instance",
    "PaperFormulation",
    "Result",
    "Route",
    "SolverError",
    "VehicleType",
    "Verdict",
    "Violation",
    "check",
    "check_formulation",
    "read",
    "read_plan",
    "read_sheet",
    "solve",
    "write",
]

# Imported on first use, so that `conpvrp --help` need not wait for numpy.
_HOMES = {
    "formats.reading": ("read", "read_plan"),
    "formats.sheets.importing": ("read_sheet",),
    "formulations.base": ("Formulation",),
    "formulations.layered.edges": ("EdgeFormulation",),
    "formulations.layered.flow": ("FlowFormulation",),
    "formulations.paper": ("PaperFormulation",),
    "problem.balance": ("Balance",),
    "problem.checker": ("Verdict", "Violation"),
    "problem.errors": ("InputError", "SolverError"),
    "problem.fleet": ("Break", "VehicleType"),
    "problem.instance": ("Instance",),
    "problem.judging": ("check",),
    "problem.places": ("Base", "Customer", "Depot"),
    "problem.plan": ("Route",),
    "problem.result": ("Result",),
    "report.outputs": ("write",),
    "solving.api": ("solve",),
    "study.conformance": ("check_formulation",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"conpvrp.{home}"), name)
    raise AttributeError(f"module 'conpvrp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
