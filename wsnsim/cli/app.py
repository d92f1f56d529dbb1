"""The `wsnsim` command."""

import os
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

import wsnsim
from wsnsim.cli import planners, robustness, running, scenarios, starter, studies
from wsnsim.cli.option_groups import expand_groups
from wsnsim.cli.terminal import say, show, show_notices, tolerate_any_encoding
from wsnsim.errors import InputError
from wsnsim.planning.solver_thread import is_any_solver_running

BAD_INPUT = 2
"""The exit status when the input is refused."""

COMMANDS: tuple[Callable[..., None], ...] = (
    running.run,
    running.plan,
    running.simulate,
    robustness.robustness,
    studies.compare,
    studies.reproduce,
    scenarios.inspect,
    starter.init,
    scenarios.scenarios,
    planners.planners,
)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"wsnsim {wsnsim.__version__}")
        raise typer.Exit


def _before_any_command(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan, simulate and plot wireless sensor networks."""


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_before_any_command)
    for command in COMMANDS:
        app.command()(expand_groups(command))
    return app


def main() -> None:
    tolerate_any_encoding()
    show_notices()
    try:
        build_app()(prog_name="wsnsim")
    except InputError as error:
        say(f"Error: {error}")
        _exit(BAD_INPUT)
    except SystemExit as stop:
        _exit(stop.code)


def _exit(status: int | str | None) -> NoReturn:
    """End the program with this status.

    Python's own shutdown can abort if a solver that was left behind returns in the middle of it, so it is then skipped.
    """
    if isinstance(status, int) and is_any_solver_running():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    raise SystemExit(status) from None
