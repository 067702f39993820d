"""`sfqed tables audit`."""

from pathlib import Path

import click


@click.command("audit", context_settings={"show_default": True})
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    default="audit.png",
    help="File for the plot: .png, .pdf or .svg.",
)
def command(folder: Path, plot: Path) -> None:
    """Report and plot the error of the Smilei tables in FOLDER, as Smilei interpolates them."""
    from sfqed_smilei import _audit, _audit_plot, _files

    if plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise click.BadParameter("it must end in .png, .pdf or .svg.", param_hint="'--plot'")
    if not plot.parent.is_dir():
        raise click.BadParameter(f"{plot.parent} is not a folder.", param_hint="'--plot'")

    names = [_files.RADIATION_FILE, _files.PAIR_FILE]
    absent = [name for name in names if not (folder / name).exists()]
    if absent == names:
        raise click.ClickException(f"{folder} holds neither {' nor '.join(absent)}")
    tables = [_files.read(folder / name) for name in names if name not in absent]
    audits = [errors for table in tables for errors in _audit.audit(table)]

    click.echo(_audit.summary(audits))
    for name in absent:
        click.echo(f"{folder / name} is missing, and was not audited.")
    _audit_plot.write_plot(plot, audits)
    click.echo(f"\nWrote {plot}")
