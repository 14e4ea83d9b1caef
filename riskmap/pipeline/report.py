"""A recipe's report: one HTML page for a reader who is no modeller."""

import base64
import io
from pathlib import Path
from typing import Any

from riskmap.common.pages import render
from riskmap.export.folders import Result
from riskmap.export.survey import class_labels
from riskmap.pipeline.plan import Plan, Step

PICTURE_WIDTH = 1300


def _picture(path: Path) -> str:
    """Smaller, and with 128 colours, as a report holds dozens."""
    from PIL import Image

    with Image.open(path) as whole:
        small = whole.convert("RGB")
    small.thumbnail((PICTURE_WIDTH * (2 if "comparison" in path.name else 1), PICTURE_WIDTH))
    packed = io.BytesIO()
    small.quantize(128, Image.Quantize.FASTOCTREE).save(packed, "png")
    return "data:image/png;base64," + base64.b64encode(packed.getvalue()).decode()


def _figures(step: Step, result: Result) -> list[dict[str, Any]]:
    figures = []
    for name, layer in result.layers.items():
        file = f"{name.replace('_change', '_comparison')}.png"
        if file in result.files and not name.endswith("_future"):
            choices = [step.region, step.species, step.scenario, layer["long_name"]]
            figures.append(
                {
                    "choices": choices,
                    "picture": _picture(result.folder / file),
                    "prints": name in ("eri", "growth", "range", "overlap"),
                }
            )
    return figures


def _finding(step: Step, result: Result) -> dict[str, Any]:
    name = next(name for name in ("range", "overlap", "eri") if name in result.layers)
    areas = result.layers[name]["areas"]
    growth = result.layers.get("growth", {}).get("areas")
    return {
        "step": step,
        "kind": name,
        "areas": areas,
        "labels": class_labels(result.layers[name]),
        "total": sum(areas) or 1.0,
        "lasting": growth and growth[1],
        "generations": result.layers.get("gi", {}).get("maximum"),
        "suitable": result.attributes.get("suitable"),
    }


def _zone_table(table: Any) -> tuple[list[str], list[list[Any]]]:
    shown = table.drop(columns="geometry").filter(regex="^(?!.*(future|spread|agreement|extrapolation|_p\\d\\d))")
    amounts = [name for name in shown if name.endswith(("_km2", "_crop"))]
    shown = shown.round(dict.fromkeys(shown.columns[1:], 2) | dict.fromkeys(amounts, 0))
    header = [name.replace("_km2", ", km²").replace("_", " ") for name in shown]
    header = [
        " ".join(word.upper() if word in ("eri", "gi", "ai") else word for word in name.split()) for name in header
    ]
    return header, shown.sort_values("zone").to_numpy(object).tolist()


def report_page(plan: Plan, results: dict[Step, Result], zones: dict[Step, Any], failed: dict[str, str]) -> str:
    caveats = [
        part
        for result in results.values()
        for part in result.attributes.get("caveat", "").replace(". ", ".\n").splitlines()
    ]
    runs = {step: result for step, result in results.items() if step.insect}
    return render(
        "report.html",
        title=plan.recipe.title or plan.path.stem,
        options=plan.recipe.options,
        failed=failed,
        caveats=list(dict.fromkeys(caveats)),
        findings=[_finding(step, result) for step, result in results.items()],
        figures=[figure for step, result in results.items() for figure in _figures(step, result)],
        zones={step: _zone_table(table) for step, table in zones.items()},
        species={step.species: step.insect for step in runs},
        climates={step.scenario: result.attributes for step, result in runs.items()},
    )
