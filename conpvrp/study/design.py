"""A design, and the runs that it stands for."""

from __future__ import annotations

import glob
import hashlib
import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from conpvrp.formats.files import read_bytes, read_text
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.locating import locate
from conpvrp.formats.reading import is_sheet, read
from conpvrp.formulations.paper import PaperFormulation
from conpvrp.formulations.registry import from_any_folder, source_digest
from conpvrp.problem.errors import InputError, blaming, choose
from conpvrp.problem.instance import Instance
from conpvrp.problem.validation import Amount, Count, Record, Text, Whole
from conpvrp.solving.settings import Settings, make_settings
from conpvrp.study.generating.speed_profiles import with_profile
from conpvrp.study.published import factors_of

MAX_RUNS = 100_000
_Several = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])


class Options(Record):
    """One set of options. `vehicles`, `speeds`, `windows` and extra 28 change the problem itself."""

    name: Text = ""
    extra: Annotated[tuple[Whole, ...], _Several] = ()
    preset: Text | None = None
    params: dict[str, str | float | int | bool] = Field(default_factory=dict)
    gap: Amount | None = None
    warm_start: bool = False
    iterations: Whole | None = None
    time_limit: Amount | None = None
    vehicles: Count | None = None
    speeds: Text | None = None
    traffic: Text = "step"
    windows: bool = True

    @property
    def label(self) -> str:
        """What tells these options from others, but for the extra constraints."""
        given = self.model_dump(exclude_defaults=True, exclude={"name", "extra", "params"}) | self.params
        return self.name or " ".join(f"{name}={value}" for name, value in given.items())


class Design(Record):
    """Every instance is run with every objective, method, backend, set of options and seed."""

    instances: Annotated[tuple[Text, ...], _Several] = ()
    objectives: Annotated[tuple[Text, ...], _Several, Field(min_length=1)] = ("total-travel",)
    methods: Annotated[tuple[Text, ...], _Several] = ()
    backends: Annotated[tuple[Text, ...], _Several] = ()
    seeds: Annotated[tuple[Whole, ...], _Several, Field(min_length=1)] = (0,)
    options: Annotated[tuple[Options, ...], _Several, Field(min_length=1)] = (Options(),)
    time_limit: Amount | None = None
    threads: Count | None = None

    def runs(self) -> list[Run]:
        if not self.instances:
            raise InputError("instances: name at least one file, folder or example")
        paths = _expanded(self.instances)
        if (
            len(paths) * len(self.objectives) * len(self.solvers()) * len(self.options) * len(self.seeds)
            > MAX_RUNS
        ):
            raise InputError(f"the design is past the limit of {MAX_RUNS:,} runs")
        cases = product(zip(paths, _labels(paths), strict=True), self.objectives, self.options)
        runs = [
            run
            for (path, label), objective, options in cases
            for run in self.runs_of(path, label, objective, options, factors_of(path))
        ]
        return list(
            {(run.label, run.key, run.options.label, run.options.extra): run for run in runs}.values()
        )

    def solvers(self) -> list[tuple[str | None, str | None]]:
        return list(product(self.methods or [None], self.backends or [None]))

    def runs_of(
        self, path: Path, label: str, objective: str, options: Options, factors: Mapping[str, str]
    ) -> list[Run]:
        runs = []
        for (method, backend), seed in product(self.solvers(), self.seeds):
            limit = self.time_limit if options.time_limit is None else options.time_limit
            arguments = options.model_dump(
                include={"extra", "preset", "params", "gap", "warm_start", "iterations"}
            )
            arguments |= {
                "objective": objective,
                "method": method and from_any_folder(method),
                "backend": backend,
                "seed": seed,
            }
            arguments |= {"time_limit": limit, "threads": self.threads or (None if options.preset else 1)}
            runs.append(Run(path.absolute(), label, options, arguments, factors))
        return runs


@dataclass
class Run:
    """`arguments` are those of `solve`. Runs with one `key` are the same work, and are done once."""

    path: Path
    label: str
    options: Options
    arguments: dict[str, Any]
    factors: Mapping[str, str]
    settings: Settings = field(init=False)
    problem: str = field(init=False)  # runs with the same one have the same optimum
    key: str = field(init=False)

    def __post_init__(self) -> None:
        self.settings = settings = make_settings(**self.arguments)
        traffic = choose("traffic", self.options.traffic, ["step", "fifo"])
        changes = (
            self.options.vehicles,
            self.options.speeds,
            self.options.speeds and traffic,
            self.options.windows,
        )
        self.problem = _digest([file_digest(self.path), changes, settings.objective, 28 in settings.extras])
        kind = settings.formulation
        has_extras = kind is not None and issubclass(
            kind, PaperFormulation
        )  # 29 to 31 are rows of that model
        facts = vars(settings) | {"extras": sorted(settings.extras) if has_extras else []}
        del facts["formulation"]
        if kind and (source := source_digest(kind)):
            facts["source"] = source
        self.key = _digest([self.problem, facts])

    def instance(self) -> Instance:
        return changed_instance(self.path, self.options)


def changed_instance(path: Path, options: Options) -> Instance:
    with blaming(file := InputFile(path)):
        if options.vehicles is None and is_sheet(file):
            raise InputError("a customer list has no fleet; give --vehicles, or import it first")
        instance = read(file, vehicles=options.vehicles)
        if not options.windows:
            instance = instance.replace(customers=[each.replace(window=None) for each in instance.customers])
        return with_profile(instance, options.speeds, options.traffic) if options.speeds else instance


def require_readable(runs: Iterable[Run]) -> None:
    """A bad file is refused now, not hours into the study."""
    for run in {(run.path, run.options.vehicles, run.options.speeds): run for run in runs}.values():
        run.instance()


def read_design(path: Path) -> Design:
    """Paths in the file are relative to its folder."""
    with blaming(path):
        try:
            design = Design.from_dict(tomllib.loads(read_text(path)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
    beside = [os.path.join(glob.escape(str(path.parent)), each) for each in design.instances]
    found = [
        it if glob.glob(it, recursive=True) else given
        for it, given in zip(beside, design.instances, strict=True)
    ]
    return design.replace(
        instances=found, methods=[from_any_folder(it, path.parent) for it in design.methods]
    )


def file_digest(path: Path) -> str:
    status = path.stat() if path.exists() else None
    return _file_digest(path, status and (status.st_mtime_ns, status.st_size))


@lru_cache(4096)
def _file_digest(path: Path, _version: object) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _digest(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _expanded(sources: Sequence[str]) -> list[Path]:
    paths = []
    for source in sources:
        is_pattern = not os.path.exists(source) and re.search(r"[*?\[]", source)
        matches = sorted(map(Path, glob.glob(source, recursive=True))) if is_pattern else [locate(source)]
        files = [
            file
            for match in matches
            for file in (sorted(match.rglob("*")) if match.is_dir() else [match])
            if not match.is_dir() or file.suffix.lower() in (".json", ".dat", ".vrp", ".tsp")
        ]
        if not files:
            raise InputError("matches no instance file", file=source)
        paths += files
    return list({path.resolve(): path for path in paths}.values())


def _labels(paths: Sequence[Path]) -> list[str]:
    """Names without their extension, with as many folders as it takes to tell them apart."""
    for depth in range(1, 50):
        for trimmed in (
            [path.absolute().with_suffix("") for path in paths],
            [path.absolute() for path in paths],
        ):
            labels = ["/".join(path.parts[-depth:]) for path in trimmed]
            if len(set(labels)) == len(labels):
                return labels
    return [str(path) for path in paths]
