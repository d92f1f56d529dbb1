"""The command that starts a new scenario."""

from pathlib import Path
from typing import Annotated

import typer

from wsnsim.cli.panels import SCENARIO
from wsnsim.cli.scenario_options import ScenarioOptions
from wsnsim.cli.terminal import say, show
from wsnsim.errors import InputError

_POSITION_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".json", ".geojson", ".gpx", ".kml", ".csc", ".scn")


def init(
    options: ScenarioOptions,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario file to write.")] = Path("scenario.toml"),
    positions: Annotated[
        Path | None, SCENARIO.option("--from", "POSITIONS", "Write it for this file of sensor positions.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the file if it exists.", rich_help_panel="Output")
    ] = False,
) -> None:
    """Write a commented starter scenario, or one for your positions."""
    from wsnsim.io.atomic import write_text
    from wsnsim.io.files import exists
    from wsnsim.io.scenario.starter import STARTER

    if exists(file) and file.is_dir():
        file /= "scenario.toml"
    # `wsnsim init nodes.csv` can only mean a scenario for those positions.
    if exists(file) and file.suffix.lower() in _POSITION_SUFFIXES and positions is None and not force:
        positions = file
        file = file.with_suffix(".toml")
    if exists(file):
        _check_replacing(file, positions, force=force)
    if positions is not None:
        _write_for_site(file, positions, options)
    elif options.overrides():
        raise InputError("a scenario's keys can be set only with --from POSITIONS. Add it, or edit the starter.")
    else:
        write_text(file, STARTER)
        show(f"Wrote {file}. Edit it, then try: wsnsim run {file}")


def _check_replacing(file: Path, positions: Path | None, *, force: bool) -> None:
    """Refuse to replace a file without --force, and never replace the file of positions."""
    from wsnsim.io.files import exists

    if positions is not None and exists(positions) and file.samefile(positions):
        raise InputError(f"{file}: this is the file of positions. Choose another name for the scenario.")
    if force:
        return
    if positions is None:
        raise InputError(f"{file}: this file exists. Choose another name, or add --force to replace it.")
    raise InputError(f"{file}: this file exists. To replace it, use: wsnsim init {file} --from {positions} --force")


def _write_for_site(file: Path, positions: Path, options: ScenarioOptions) -> None:
    from wsnsim.io.atomic import write_text
    from wsnsim.io.messages import as_toml
    from wsnsim.io.scenario.starter import site_starter
    from wsnsim.io.site_guesses import guess_site
    from wsnsim.running.notices import held_notices

    with held_notices():  # The site is read several times, at first with radii that do not fit.
        site = guess_site(positions, options.overrides())
    text = site_starter(positions, site.keys, site.guesses, target=file)
    for notice in site.notices:
        say(f"Note: {notice}")
    write_text(file, text)
    message = f"Wrote {file}."
    if site.guesses:
        message += " These are guesses; replace them with your own figures:"
    for key, guess in site.guesses.items():
        message += f"\n  {key} = {as_toml(guess.value)}: {guess.reason}"
    show(message)
    show(f"Then try: wsnsim run {file} --objective lifetime")
