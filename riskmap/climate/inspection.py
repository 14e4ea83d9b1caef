"""What was understood of a climate, in a form that a user can check against what they know."""

from typing import Any

import numpy as np

from riskmap.climate.dataset import Climate
from riskmap.common.calendar import MONTHS, days_of_year


def describe(climate: Climate) -> dict[str, Any]:
    """Its attributes and grid, and for one cell the monthly means in degC, with the file behind each."""
    found = {key.removeprefix("climate_"): value for key, value in climate.attributes.items() if value}
    year, grid, tiling = climate.years[0], climate.cube.grid, climate.tiling()
    tiles = sorted(
        ((rows, columns) for rows in tiling.rows for columns in tiling.columns),
        key=lambda tile: abs(tile[0].start + tile[0].stop - grid.height),
    )
    row = column = 0
    for rows, columns in tiles:
        land = np.argwhere(~np.isnan(climate.cube.read(slice(0, 1), rows, columns)[0, 0]))
        if len(land):
            row, column = (land[len(land) // 2] + (rows.start, columns.start)).tolist()
            break
    if grid.shape != (1, 1):
        found |= {"grid": str(grid), "example cell": f"x {grid.x[column]:.6g}, y {grid.y[row]:.6g}"}
    series = climate.cube.read(year.times, slice(row, row + 1), slice(column, column + 1))[..., 0, 0]
    months = np.arange(12) if year.length == 12 else np.array([day.month - 1 for day in days_of_year(0, year.length)])
    found["months"] = []
    for number, month in enumerate(MONTHS):
        means = [None if np.isnan(mean) else round(float(mean), 2) for mean in series[:, months == number].mean(axis=1)]
        found["months"].append(
            {"month": month, **dict(zip(climate.cube.names, means)), "from": climate.first_files[number]}
        )
    return found
