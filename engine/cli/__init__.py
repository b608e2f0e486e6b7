"""The `bowline` command. Commands import what they need as they run, so that --help is quick."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated, TextIO

import typer

import engine
from engine.cli import balance, check, dashboard, data, design, ideal, interrupts, results, simulate, study
from engine.cli.flags import StorePath, spread_lists
from engine.errors import BowlineError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    dashboard.dashboard,
    study.study,
    results.tables,
    results.runs,
    results.report,
    results.export,
    check.check,
    balance.balance,
    simulate.simulate,
    ideal.ideal,
    design.design,
    design.designs,
):
    app.command()(command)
app.add_typer(data.app, name="data")


@app.callback(invoke_without_command=True)
def bowline(
    context: typer.Context,
    store: StorePath = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    port: dashboard.Port = None,
    browser: dashboard.Browser = True,
    read_only: dashboard.ReadOnly = False,
) -> None:
    """Study the bowl phenomenon, and design your own assembly line. With no command, opens the dashboard."""
    if version:
        print(engine.__version__)
        raise typer.Exit
    if store:
        os.environ["BOWLINE_STORE"] = str(store)
    if context.invoked_subcommand is None:
        dashboard.dashboard(port=port, browser=browser, read_only=read_only)


class _ToStandardError(logging.Handler):
    """Prints the engine's warnings. It looks the stream up each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)


def _print_any_letter(stream: TextIO) -> None:
    """Make redirected output UTF-8. Windows would use its ANSI code page, which lacks most letters."""
    if isinstance(stream, io.TextIOWrapper):
        keeps_encoding = stream.isatty() or "PYTHONIOENCODING" in os.environ
        stream.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="replace")


def _skip_last_collection() -> None:
    if "duckdb" not in sys.modules:  # It would report its uncollected objects as leaks.
        gc.freeze()


def _collect_garbage_seldom() -> None:
    """Keep Python from searching the libraries' many objects for garbage while they load, and again at exit.

    Otherwise that is about a third of a short command's time.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(_skip_last_collection)


def main() -> None:
    """Run the command line. A BowlineError is printed without a traceback, and gives the exit code 2."""
    # The engine uses no linear algebra, and starting its thread pool would only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _collect_garbage_seldom()
    _print_any_letter(sys.stdout)
    _print_any_letter(sys.stderr)
    logging.getLogger("engine").addHandler(_ToStandardError())
    try:
        with interrupts.noted():
            app(spread_lists(sys.argv[1:]), prog_name="bowline", windows_expand_args=False)
    except BowlineError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
