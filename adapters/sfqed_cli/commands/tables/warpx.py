"""`sfqed tables warpx`."""

from pathlib import Path

import click

from ..._options import FOLDER, prepare_folder


@click.command("warpx")
@click.option("--out", type=FOLDER, required=True, help="Folder for the two table files.")
def command(out: Path) -> None:
    """Write tables for WarpX's own QED.

    Prints the lines of an input file that load them. They serve double-precision builds, on CPUs
    or GPUs.
    """
    from sfqed_warpx import _tables

    lines = _tables.input_lines(out)
    prepare_folder(out)
    _tables.write_tables(out)
    ranges = "{:g} to {:g} for leptons, {:g} to {:g} for photons"
    click.echo(
        f"# The tables cover chi from {ranges.format(*_tables.LEPTON_CHI, *_tables.PHOTON_CHI)}."
    )
    click.echo("\n".join(lines))
