"""What the rebuilt fruit flies share. Each part is a dict, as a section of a species file is."""

import numpy as np

from riskmap.fitting.formula_fit import Points, fit_formula

STAGES = ("egg", "larva", "pupa")
TANGA = "Tanga et al. 2018"
CHOI = "Choi et al. 2020"


def curve(name, status, source, tested=None, **parameters):
    return {"curve": name, "parameters": parameters, "status": status, "source": source, "tested": tested}


def distribution(name, status, source, **parameters):
    return {"distribution": name, "parameters": parameters, "status": status, "source": source}


def fitted(kind, formula, x, y, source, **fixed):
    order = np.argsort(x)
    points = Points(np.array(x, float)[order], np.array(y, float)[order])
    return fit_formula(kind, points, formula, source, fixed).part.model_dump()


def fitted_to_days(kind, formula, days_by_temperature, source, **fixed):
    """A rate per day, from durations in days by degC."""
    rates = [1 / days for days in days_by_temperature.values()]
    return fitted(kind, formula, list(days_by_temperature), rates, source, **fixed)


def with_parameters(part, **changed):
    return part | {"parameters": part["parameters"] | changed}


def faster(development, factor):
    """For a curve that its parameter `a` multiplies."""
    return with_parameters(development, a=development["parameters"]["a"] * factor)


def stage(name, development, mortality):
    return {"name": name, "development": development, "mortality": mortality, "spread": STAGE_SPREAD}


STAGE_SPREAD = distribution("logit", "assumed", "Not published; 9 in 10 finish within 22% of the median", slope=15)
FROST = {
    "cold": 0.0,
    "days": 1.0,
    "status": "assumed",
    "source": "Not tested; half of the adults die for each day of frost",
}
