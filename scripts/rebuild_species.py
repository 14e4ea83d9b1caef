"""Rebuild the three fruit flies from published figures, with riskmap's own fitting.

python scripts/rebuild_species.py [FOLDER]    (default: the built-in library)

Their papers' parameters are missing or cannot be used as printed; docs/papers.md says why.
Nothing here looks at a map or a place.
"""

import sys
from pathlib import Path

import numpy as np
from published import CERATITIS, DORSALIS, DORSALIS_EGG_HOURS, FLY_TEMPERATURES, LAST_DAY_OVER_TEN_EGGS
from scipy.optimize import brentq
from scipy.special import gamma

from riskmap import Species, daily_eggs, life_table, save_species
from riskmap.fitting import part_kinds
from riskmap.fitting.formula_fit import Points, fit_formula
from riskmap.fitting.thresholds import linear_range
from riskmap.species.files import LIBRARY

STAGES = ("egg", "larva", "pupa")
TANGA, CHOI = "Tanga et al. 2018", "Choi et al. 2020"


def curve(name, status, source, tested=None, **parameters):
    return {"curve": name, "parameters": parameters, "status": status, "source": source, "tested": tested}


def distribution(name, status, source, **parameters):
    return {"distribution": name, "parameters": parameters, "status": status, "source": source}


def fitted(kind, formula, x, y, source, **fixed):
    order = np.argsort(x)
    points = Points(np.array(x, float)[order], np.array(y, float)[order])
    return fit_formula(kind, points, formula, source, fixed).part.model_dump()


def fitted_to_days(kind, formula, days, source, **fixed):
    return fitted(kind, formula, list(days), [1 / value for value in days.values()], source, **fixed)


def faster(development, factor):
    parameters = development["parameters"]
    return development | {"parameters": parameters | {"a": parameters["a"] * factor}}


def rounded(content):
    """To six digits, so that every machine writes the same file."""
    if isinstance(content, dict):
        return {key: rounded(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [rounded(value) for value in content]
    return float(f"{content:.6g}") if isinstance(content, float) else content


STAGE_SPREAD = distribution("logit", "assumed", "Not published; 9 in 10 finish within 22% of the median", slope=15)
FROST = {
    "cold": 0.0,
    "days": 1.0,
    "status": "assumed",
    "source": "Not tested; half of the adults die for each day of frost",
}


def ceratitis_adults(name):
    paper, tested = CERATITIS[name], (15, 35)
    spread = distribution("cloglog", "assumed", "Not published; lives vary by about a quarter", slope=5)
    adults = {
        sex: {
            "senescence": curve("exponential", "published", f"{TANGA}, Table 5", tested, b1=b1, b2=b2),
            "spread": spread,
        }
        for sex, (b1, b2) in paper["senescence"].items()
    }
    if name == "quilicii":
        fecundity = curve(
            "gaussian", "published", f"{TANGA}, Table 4", tested, y0=-41393.36, a=41971.86, t_opt=25.126, width=74.63
        )
        schedule = distribution("gamma", "published", f"{TANGA}, Table 4", shape=3.404, rate=3.906)
    else:
        source = f"The curve of {TANGA}, Table 3, whose rounding ruins it, fitted again to Table 2"
        fecundity = fitted(part_kinds.FECUNDITY, "quadratic/log", FLY_TEMPERATURES, paper["eggs"], source)
        first, last, life = np.cumsum([paper["before"], paper["during"], paper["after"]], axis=0)
        ages = np.concatenate([first, (first + last) / 2, last]) / np.tile(life, 3)
        source = f"Fitted to {TANGA}, Table 2: 1%, 50% and 99% of eggs at the start, middle and end of oviposition"
        schedule = fitted(part_kinds.SCHEDULE, "gamma", ages, np.repeat([0.01, 0.5, 0.99], 6), source)
    share = curve("constant", "published", f"{TANGA}, methods", value=0.5)
    return adults | {"reproduction": {"fecundity": fecundity, "female_share": share, "schedule": schedule}}


def ceratitis(name, common_name):
    """At each temperature, find the immature time and survival that give Table 6; then fit curves to those."""
    paper = CERATITIS[name]
    content = {"format_version": 1, "name": f"Ceratitis {name}", "common_name": common_name, **ceratitis_adults(name)}
    time_shares = np.divide(paper["days"], sum(paper["days"]))
    loss_shares = np.log1p(np.negative(paper["mortality"])) / np.log1p(np.negative(paper["mortality"])).sum()

    def table(temperature, days, survival):
        stages = [
            {"name": stage, "spread": STAGE_SPREAD}
            | {"development": curve("constant", "assumed", "", value=1 / (days * time))}
            | {"mortality": curve("constant", "assumed", "", value=1 - survival**loss)}
            for stage, time, loss in zip(STAGES, time_shares, loss_shares)
        ]
        return life_table(Species(**content, stages=stages), [temperature]).iloc[0]

    survivals, rates = [], []
    for t, r0, generation in zip(FLY_TEMPERATURES, paper["R0"], paper["T"]):
        survivals.append(r0 / table(t, 20, 1)["R0"])
        rates.append(
            1 / brentq(lambda days, t=t, wanted=generation: table(t, days, survivals[-1])["T"] - wanted, 3, 90)
        )
    source = f"Fitted so that the life table meets {TANGA}, Table 6; split among the stages as in Table 7"
    whole = fitted(part_kinds.DEVELOPMENT, "briere1", FLY_TEMPERATURES, rates, source)
    stages = []
    for stage, time, loss, cold in zip(STAGES, time_shares, loss_shares, paper["cold"]):
        # The paper's upper limits are left out: the pupa's, 33.3 degC, contradicts Table 6's adults at 35.
        surviving, origin = np.power(survivals, loss), f"{source}; lower limit as published"
        dying = Points(FLY_TEMPERATURES, 1 - surviving, np.sqrt(1 / surviving - 1))  # weighs R0 by ratios
        mortality = fit_formula(
            part_kinds.MORTALITY, dying, "wang_threshold", origin, {"t_min": cold}, (cold, 70.0)
        ).part
        stages.append(
            {"name": stage, "development": faster(whole, 1 / time), "mortality": mortality, "spread": STAGE_SPREAD}
        )
    notes = f"Rebuilt from the tables of {TANGA} (doi:10.1371/journal.pone.0189138) by scripts/rebuild_species.py."
    return content | {"notes": notes, "stages": stages, "adult_limits": FROST}


def dorsalis_stages(loss):
    hours = "Fitted to Messenger and Flitters 1958, with the decline in heat of Gutierrez et al. 2021"
    egg = fitted_to_days(
        part_kinds.DEVELOPMENT, "gutierrez", {t: h / 24 for t, h in DORSALIS_EGG_HOURS.items()}, hours, b=3.25
    )
    days = DORSALIS["egg to adult, days"] | {t: 325.5 / (t - 9.8) for t in (20.0, 24.0, 28.0)}
    source = (
        f"Egg to adult fitted to {CHOI} and to the degree-days of Samayoa et al. 2018; "
        "the decline in heat and the split among stages from Gutierrez et al. 2021"
    )
    whole = fitted_to_days(part_kinds.DEVELOPMENT, "gutierrez", days, source, b=3.25, t_high=36.5) | {
        "tested": (16.2, 34.8)
    }
    egg_degree_days = 1 / egg["parameters"]["a"]
    rates = egg, faster(whole, 313 / (136 - egg_degree_days)), faster(whole, 313 / 177)
    # Eggs hatch from 15.6 to 36.4 degC, so their limits lie wider than those of the whole life.
    limits = (9.8, 38.0), (14.4, 36.5), (14.4, 36.5)
    source = (
        "No survival table. None survive at {:g} or {:g} degC (Samayoa et al. 2018 got adults from 16.2 to 34.8 degC "
        f"and none at 14.4); the height gives the R0 of 196 at 30 degC that {TANGA} cite"
    )
    return [
        {"name": stage, "development": rate, "spread": STAGE_SPREAD}
        | {
            "mortality": curve(
                "survival_dome", "assumed", source.format(cold, heat), h=loss, t_min=cold, t_max=heat, n=0.5, m=0.5
            )
        }
        for stage, rate, (cold, heat) in zip(STAGES, rates, limits)
    ]


def dorsalis():
    lost = f"{CHOI}; parameters missing from its text are fitted to the figures there"
    aging = fitted_to_days(part_kinds.CLOCK, "choi_aging", DORSALIS["female life, days"], lost, r0=1 / 103, t_high=52.0)
    aging |= {"tested": (13.5, 34.9), "hold": None}
    # The paper scales age by the mean, so each distribution's mean is 1. That gives its missing shape.
    mean_of_one = f"{CHOI}; beta such that the mean is 1, as the paper scales age by the mean"
    life_shape = brentq(lambda beta: 1.0921 * gamma(1 + 1 / beta) - 1, 2.2, 20)
    ready_shape = brentq(lambda beta: 0.4852 + 0.4530 * gamma(1 + 1 / beta) - 1, 0.3, 2)
    male = aging | {"parameters": aging["parameters"] | {"r0": 1 / 107}, "source": f"{CHOI}; c is the female's"}
    ready = fitted_to_days(
        part_kinds.DEVELOPMENT, "briere2", DORSALIS["pre-oviposition days"], lost, t_min=13.3, t_max=35.2
    )
    reared = np.array([16.7, 18.8, 23.5, 28.1, 32.0])
    threshold, degree_days, _ = linear_range(Points(reared, part_kinds.DEVELOPMENT.curve_type(**ready)(reared)))
    periods = DORSALIS["oviposition days"] | {t: 9 * degree_days / (t - threshold + 2) for t in reared[2:]}
    eggs = fitted(part_kinds.FECUNDITY, "parabola", *zip(*DORSALIS["eggs"].items()), lost, t_min=16.3, t_max=35.2)
    outcome = f"{CHOI}; the beta that comes nearest to over 10 eggs a day until day {{}}, as reported"

    def with_shapes(single, two):
        reproduction = {
            "model": "two-phase",
            "fecundity": eggs | {"tested": (16.7, 34.9)},
            "female_share": curve("constant", "assumed", "Not reported", value=0.5),
            "schedule": distribution("weibull3", "refitted", outcome.format(102), gamma=0.102, eta=0.2495, beta=single),
            "two_phase": {
                "preoviposition_rate": ready,
                "preoviposition_spread": distribution(
                    "weibull3", "refitted", mean_of_one, gamma=0.4852, eta=0.453, beta=ready_shape
                ),
                "rate": laying_rate,
                "schedule": distribution("weibull2", "refitted", outcome.format(50), alpha=0.2401, beta=two),
            },
        }
        return content | {"reproduction": reproduction}

    def last_heavy_day(model, beta):
        table = daily_eggs(Species(**with_shapes(beta, beta)), np.arange(17.0, 26.0), model=model)
        return table.loc[table["eggs"] > 10, "day"].max()

    laying_rate = fitted_to_days(part_kinds.CLOCK, "choi_oviposition", periods, lost)
    content = {
        "format_version": 1,
        "name": "Bactrocera dorsalis",
        "common_name": "oriental fruit fly",
        "notes": f"Adults rebuilt from the text of {CHOI} (PLoS ONE 15(7): e0235910) by scripts/rebuild_species.py.",
        "stages": dorsalis_stages(0.0),
        "female": {
            "senescence": aging,
            "spread": distribution("weibull2", "refitted", mean_of_one, alpha=1.0921, beta=life_shape),
        },
        "male": {
            "senescence": male,
            "spread": distribution(
                "weibull2", "refitted", f"{CHOI}; beta is the female's", alpha=1.0665, beta=life_shape
            ),
        },
        "adult_limits": FROST,
    }
    shapes = np.arange(0.6, 2.01, 0.1)
    best = [
        min(shapes, key=lambda beta: abs(last_heavy_day(model, beta) - day))
        for model, day in LAST_DAY_OVER_TEN_EGGS.items()
    ]
    content["stages"] = dorsalis_stages(
        float(np.log(life_table(Species(**with_shapes(*best)), [30])["R0"][0] / 196) / 3)
    )
    return with_shapes(*best)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else LIBRARY
    for rebuilt in (
        ceratitis("rosa", "Natal fruit fly"),
        ceratitis("quilicii", "highland form of the Natal fruit fly"),
        dorsalis(),
    ):
        species = Species(**rounded(Species(**rebuilt).model_dump()))
        save_species(species, folder / f"{species.name.lower().replace(' ', '-')}.toml", overwrite=True)
