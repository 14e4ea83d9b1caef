"""Self-contained HTML pages. Everything put into one is escaped."""

from typing import Any

import jinja2

from riskmap.common.version import VERSION


def number(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if value != value or abs(value) == float("inf"):
        return "\N{EN DASH}"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.5g}"


def render(template: str, **content: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("riskmap"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters["number"] = number
    return pages.get_template(template).render(version=VERSION, **content)
