"""Declares an option in one of the panels of a command's help."""

from typing import Any

import typer


class Panel:
    """A titled group of options in a command's help."""

    def __init__(self, title: str, **shared: Any) -> None:
        """`shared` are keywords of `typer.Option` for all options of the panel."""
        self._shared = {"rich_help_panel": title, **shared}

    def option(self, flag: str, metavar: str | None, help: str, *aliases: str, **keywords: Any) -> Any:
        """Return a `typer.Option` in this panel. `metavar` stands for its value in the help; a switch has None."""
        return typer.Option(flag, *aliases, metavar=metavar, help=help, **self._shared, **keywords)


SCENARIO = Panel("Scenario", show_default=False)
PLANNING = Panel("Planning")
SIMULATION = Panel("Simulation")
FAILURES = Panel("Failures")
STUDY = Panel("Study")
OUTPUT = Panel("Output")
