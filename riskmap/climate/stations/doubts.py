"""What may be weather or may be a fault. It is left as it is, and the user is told."""

from pathlib import Path

import numpy as np
import pandas as pd

from riskmap.climate.stations.days import Days
from riskmap.climate.stations.sources import Source
from riskmap.climate.stations.values import MISSING_CODES
from riskmap.climate.units import UNITS
from riskmap.common.errors import warn

FEWEST_DAYS_OF_ZERO = 3  # with both variables exactly 0, at which that looks like a fill value
# From one month to the next, a change of unit moves the level and stretches the daily range; weather seldom does both.
DAYS_COMPARED = 30
WIDEST_STEP = 15  # degC
WIDEST_STRETCH = 1.5  # degF stretches it by 1.8


def notes_on_codes_kept(sources: list[Source]) -> list[str]:
    notes: dict[float, str] = {}
    for source in sources:
        for row in np.flatnonzero(np.isin(source.values, MISSING_CODES)).tolist():
            code, table = source.values[row], source.table
            notes.setdefault(
                code,
                f"{code:g} is taken as a temperature, as at {table.place(row)} of {Path(table.origin).name}, "
                f"since it fits its neighbours; if it marks a missing value, add --nodata {code:g}",
            )
    return list(notes.values())


def doubt_zeros(days: Days, origin: str) -> None:
    is_zero = (days.values == 0).all(axis=0)
    if FEWEST_DAYS_OF_ZERO <= is_zero.sum() < len(is_zero):
        warn(
            f"{origin}: tmin and tmax are both 0 on {is_zero.sum()} days, from {days.dates[is_zero.argmax()]}. "
            "If 0 marks a missing value, add --nodata 0, or empty those cells."
        )


def doubt_one_unit(days: Days, unit: str, origin: str) -> None:
    """Values in degC pass for cold ones in any finer unit."""
    if UNITS[unit].divisor == 1 or not days.dates[0].day:
        return
    tmin, tmax = UNITS[unit].to_celsius(days.values)
    before = pd.DataFrame({"level": tmax, "range": tmax - tmin}).rolling(DAYS_COMPARED, DAYS_COMPARED // 2).mean()
    after = before.shift(-DAYS_COMPARED)
    step, stretch = after["level"] - before["level"], after["range"] / before["range"]
    sizes = step.abs().where(stretch.where(step > 0, 1 / stretch) > WIDEST_STRETCH)
    if sizes.max() > WIDEST_STEP:
        warn(
            f"{origin}: read as {unit}, the temperatures jump by {sizes.max():.0f} degC near "
            f"{days.dates[int(sizes.argmax())]}. If the unit changes there, put all values in one."
        )
