"""Gives commands the flags that are declared in a group, and groups them in `--help`."""

from __future__ import annotations

import functools
import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, get_origin, get_type_hints

import typer
from typer.core import TyperCommand

from conpvrp.problem.errors import InputError
from conpvrp.solving.options import Flag

Command = Callable[..., None]
Given = dict[str, Any]
"""Those flags of a group that were set."""


def flags_of(declared: type, *only: str) -> dict[str, Flag]:
    """From a class whose fields are annotated with a `Flag`."""
    hints = get_type_hints(declared, include_extras=True)
    flags = {name: (hints[name].__origin__, hints[name].__metadata__[0]) for name in only or hints}
    return {name: flag._replace(kind=flag.kind or kind) for name, (kind, flag) in flags.items()}


def with_flags(
    argument: str, flags: Mapping[str, Flag], **settings: Mapping[str, Any]
) -> Callable[[Command], Command]:
    """The command gets them in its `argument`. `settings` hold typer's further arguments, by flag."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapped(**values: Any) -> None:
            given = {name: _value(name, flag, values.pop(name)) for name, flag in flags.items()}
            command(**values, **{argument: {name: it for name, it in given.items() if it is not None}})

        own = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [it for it in own if it.name != argument]
        parameters += [_parameter(name, flag, settings.get(name, {})) for name, flag in flags.items()]
        wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapped.__annotations__ = {it.name: it.annotation for it in parameters}
        return wrapped

    return decorate


class GroupedHelp(TyperCommand):
    """typer groups options only through rich, which is slow to import."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for each in self.get_params(ctx):
            plain = "Arguments" if each.param_type_name == "argument" else "Options"
            if record := each.get_help_record(ctx):
                groups[getattr(each, "rich_help_panel", None) or plain].append(record)
        for title in sorted(groups, key=lambda title: title not in ("Arguments", "Options")):
            with formatter.section(title):
                formatter.write_dl(groups[title])


def _parameter(name: str, flag: Flag, settings: Mapping[str, Any]) -> inspect.Parameter:
    kind = list[str] if flag.kind is dict else flag.kind
    text = flag.help + " May be repeated." * (get_origin(kind) is list)
    option = typer.Option(
        _spelling(name, flag), metavar=flag.metavar, help=text, rich_help_panel=flag.group, **settings
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind if kind is bool else kind | None, option],
    )


def _spelling(name: str, flag: Flag) -> str:
    return flag.name or "--" + name.strip("_").replace("_", "-")


def _value(name: str, flag: Flag, value: Any) -> Any:
    if value is False or (isinstance(value, list | tuple) and not value):
        return None
    return _pairs(_spelling(name, flag), value) if flag.kind is dict and value else value


def _pairs(spelling: str, texts: Iterable[str]) -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (name.strip() and equals):
            raise InputError(f"{spelling}: should be NAME=VALUE, not '{text}'")
        pairs[name.strip()] = value.strip()
    return pairs
