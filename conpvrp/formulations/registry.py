"""Finds a formulation by its name: ours, those of entry points, and `file.py:Name`."""

from __future__ import annotations

import hashlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from conpvrp.formulations.base import Formulation
from conpvrp.formulations.layered.edges import EdgeFormulation
from conpvrp.formulations.layered.flow import FlowFormulation
from conpvrp.formulations.paper import PaperFormulation
from conpvrp.problem.errors import InputError, SolverError, choose, suggestion

Kind = type[Formulation]

ENTRY_POINT_GROUP = "conpvrp.formulations"
OURS: dict[str, Kind] = {"paper": PaperFormulation, "flow": FlowFormulation, "edges": EdgeFormulation}
_PACKAGE = Path(__file__).parents[1]


def formulation_names() -> list[str]:
    return list(dict.fromkeys([*OURS, *(it.name.lower() for it in entry_points(group=ENTRY_POINT_GROUP))]))


def is_file(method: str) -> bool:
    return method.lower().endswith(".py") or method.rpartition(":")[0].lower().endswith(".py")


def find_formulation(method: str | Kind, others: tuple[str, ...] = ()) -> tuple[str, Kind]:
    """Its name in results, and its class. `others` are further names for a message to offer."""
    if not isinstance(method, str):
        kind = _checked(method, f"method: {method!r}")
        return next((name for name, ours in OURS.items() if ours is kind), kind.__name__), kind
    if is_file(method):
        return _from_file(method)
    if (name := method.strip().lower()) in OURS:
        return name, OURS[name]
    name = choose("method", method, [*others, *formulation_names()])
    point = next(it for it in entry_points(group=ENTRY_POINT_GROUP) if it.name.lower() == name)
    try:
        return name, _checked(point.load(), f"method: {point.value}")
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"method: cannot load {point.value}: {_described(error)}") from error


def from_any_folder(method: str, folder: Path = Path()) -> str:
    return str((folder / method).absolute()) if is_file(method) else method


def source_digest(kind: Kind) -> str:
    """It changes with a user's code, and is empty for ours."""
    sources = b"".join(path.read_bytes() for path in _users_files(kind) if path.is_file())
    return hashlib.sha256(sources).hexdigest() if sources else ""


@contextmanager
def blaming_its_author(kind: Kind) -> Iterator[None]:
    """An exception in a user's formulation is bad input, and names its file and line."""
    try:
        yield
    except (InputError, SolverError, MemoryError):
        raise
    except Exception as error:
        if placed := _placed(error, _users_files(kind)):
            raise placed from error
        raise


def _users_files(kind: Kind) -> list[Path]:
    files = (
        getattr(sys.modules.get(it.__module__), "__file__", None)
        for it in kind.__mro__
        if issubclass(it, Formulation)
    )
    return [path for path in dict.fromkeys(Path(it) for it in files if it) if _PACKAGE not in path.parents]


def _from_file(method: str) -> tuple[str, Kind]:
    given, _, name = (method + ":" * method.lower().endswith(".py")).rpartition(":")
    path = Path(given).absolute()
    try:
        module = _executed(path, path.read_bytes())
    except Exception as error:
        cause = error.strerror if isinstance(error, OSError) and not path.is_file() else _described(error)
        raise _placed(error, [path]) or InputError(str(cause), file=given) from error
    own = [
        key
        for key, it in vars(module).items()
        if inspect.isclass(it) and issubclass(it, Formulation) and it.__module__ == module.__name__
    ]
    if not name and len(own) == 1:
        name = own[0]
    if not hasattr(module, name):
        cause = f"there is no class '{name}'" if name else "name the class, as in file.py:Name"
        raise InputError(
            f"{cause}; {suggestion(name, own)}" if own else "it defines no Formulation", file=given
        )
    return f"{path.name}:{name}", _checked(getattr(module, name), f"{given}: {name}")


@lru_cache(64)
def _executed(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"conpvrp_formulation_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    if str(path.parent) not in sys.path:  # as for a script, the files beside it can be imported
        sys.path.append(str(path.parent))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _checked(kind: object, name: str) -> Kind:
    if not (inspect.isclass(kind) and issubclass(kind, Formulation)):
        raise InputError(f"{name} is not a subclass of conpvrp.Formulation")
    if inspect.isabstract(kind):
        raise InputError(f"{name} lacks {' and '.join(sorted(kind.__abstractmethods__))}")
    return kind


def _placed(error: Exception, files: list[Path]) -> InputError | None:
    places = [(it.filename, it.lineno) for it in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    for file, line in reversed(places):
        if Path(file) in files:
            return InputError(f"line {line}: {_described(error)}", file=Path(file).name)
    return None


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"
