"""Renders a report as one HTML file, which needs no network and no script."""

from importlib import resources

import jinja2

from simvenue.ops.reporting.text import legible


def render(template: str, **values: object) -> str:
    """A template is named by its path in ops/, and extends reporting/page.html."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        finalize=_as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(values)


def _source(name: str) -> str:
    return resources.files("simvenue.ops").joinpath(name).read_text(encoding="utf-8")


def _as_text(value: object) -> object:
    return value if hasattr(value, "__html__") else legible(str(value))
