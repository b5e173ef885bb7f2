"""Lists the commands and turns errors into exit statuses."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import sys
from typing import Annotated, NoReturn

import typer

from conpvrp import __version__
from conpvrp.cli import check, conform, generate, importing, info, solve, studies, tradeoff, writing
from conpvrp.cli.flags import GroupedHelp
from conpvrp.cli.options import BAD_INPUT, FAULT
from conpvrp.problem.errors import InputError, SolverError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for name, command in {
    "solve": solve.solve,
    "check": check.check,
    "tradeoff": tradeoff.tradeoff,
    "import": importing.import_sheet,
    "render": check.render,
    "export": solve.export,
    "conform": conform.conform,
    "compare": studies.compare,
    "reproduce": studies.reproduce,
    "analyze": studies.analyze,
    "generate": generate.generate,
    "backends": info.backends,
    "examples": info.examples,
    "compile": info.compile_kernels,
}.items():
    app.command(name, cls=GroupedHelp)(command)  # type: ignore[type-var]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"conpvrp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Consistent periodic vehicle routing. Try: conpvrp solve bakery"""


def main() -> None:
    gc.set_threshold(100_000)  # instances and plans are many small objects without cycles
    atexit.register(gc.freeze)  # or the last collection takes a fifth of a small solve
    writing.set_up_stdout(is_json="--json" in sys.argv)
    logger, handler = logging.getLogger("conpvrp"), _Remarks()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        app(prog_name="conpvrp")
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except SolverError as error:
        _fail(f"solver fault: {error}", FAULT)
    except MemoryError:
        _fail("out of memory", FAULT)
    except Exception as error:
        if os.environ.get("CONPVRP_DEBUG"):
            raise
        if isinstance(error, OSError) and error.filename:  # such as a drive that is not ready
            _fail(f"{error.filename}: {str(error.strerror).lower()}", BAD_INPUT)
        _fail(f"internal fault ({type(error).__name__}: {error}); CONPVRP_DEBUG=1 shows where", FAULT)
    finally:
        logger.removeHandler(handler)


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from conpvrp.report.text import printable

        print(printable(record.getMessage()), file=sys.stderr)


def _fail(message: str, status: int) -> NoReturn:
    from conpvrp.report.text import printable

    for line in printable(message).splitlines():
        print(f"error: {line}", file=sys.stderr)
    sys.exit(status)
