"""Self-contained HTML pages. Everything put into one is escaped."""

import math

import jinja2

from riskmap.common.version import VERSION

WRITTEN_IN_FULL = (1e4, 1e12)  # numbers of these sizes read better as 123,456 than as 1.2346e+05


def number(value: object) -> object:
    """A float as a page shows it. Anything else is left as it is."""
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return "\N{EN DASH}"
    smallest, largest = WRITTEN_IN_FULL
    return f"{value:,.0f}" if smallest <= abs(value) < largest else f"{value:.5g}"


def render(template: str, **content: object) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("riskmap"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters["number"] = number
    return pages.get_template(template).render(version=VERSION, **content)
