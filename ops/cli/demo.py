"""`simvenue demo`."""

import typer

app = typer.Typer(help="Watch a scenario play out on a venue of its own.", no_args_is_help=True)


@app.command()
def annex() -> None:
    """Produce the fail-over of Euronext's MMTP testing guide, and print its flow and tables."""
    from simvenue.ops.certification.demo import show_annex

    show_annex()
