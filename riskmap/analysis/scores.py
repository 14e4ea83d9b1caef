"""How well a map's values tell presences from the background, and from absences."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

from riskmap.common.array_types import Array

# Boyce's index moves a window along the map's range of values.
BOYCE_WINDOWS_IN_RANGE = 10
BOYCE_STEPS = 100


class Background(NamedTuple):
    """How the map's area is spread over its values."""

    levels: Array  # ascending
    km2_below: Array  # with values below each level
    km2_up_to: Array  # and with values up to it
    km2: float

    def below(self, levels: Array) -> Array:
        return self.km2_below[self.levels.searchsorted(levels)]

    def up_to(self, levels: Array) -> Array:
        return self.km2_up_to[self.levels.searchsorted(levels)]


def scores_of(
    presences: Array,
    absences: Array,
    threshold: float,
    span: tuple[float, float],
    measure: Callable[[Array], Background],
) -> dict[str, float | None]:
    """From the map's values at the records. `measure` reads the map once, for all the levels that are needed."""
    width = (span[1] - span[0]) / BOYCE_WINDOWS_IN_RANGE
    starts = np.linspace(span[0], span[1] - width, BOYCE_STEPS)
    stops = np.append(starts[:-1] + width, span[1])
    background = measure(np.unique(np.concatenate([presences, starts, stops, [threshold]])))
    flagged = background.km2 - float(background.up_to(np.array(threshold)))
    beaten = (background.below(presences) + background.up_to(presences)) / 2  # ties count half
    scores = {
        "auc": float(np.mean(beaten) / background.km2),
        "boyce": _boyce(presences, starts, stops, background) if width else None,
        "threshold": float(f"{threshold:.7g}"),
        "sensitivity": float(np.mean(presences > threshold)),
        "flagged_km2": flagged,
        "flagged_share": flagged / background.km2,
    }
    if absences.size:
        wins = stats.mannwhitneyu(presences, absences).statistic
        scores["auc_absences"] = float(wins / presences.size / absences.size)
        scores["specificity"] = float(np.mean(absences <= threshold))
    return scores


def _boyce(presences: Array, starts: Array, stops: Array, background: Background) -> float | None:
    """The rank correlation between a window's place in the range and its presences for each km2."""
    km2 = background.up_to(stops) - background.below(starts)
    counts = ((presences >= starts[:, None]) & (presences <= stops[:, None])).sum(axis=1)
    densities = counts[km2 > 0] / km2[km2 > 0]
    return float(stats.spearmanr(starts[km2 > 0], densities).statistic) if np.ptp(densities) else None
