"""A Dataset handed to the models: from `open_climate`, changed since, or the user's own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import rioxarray  # noqa: F401  (adds .rio)
import xarray as xr

from riskmap.climate.dataset import Climate, climate_behind
from riskmap.climate.grids.axes import find_axes, find_time
from riskmap.climate.grids.netcdf import find_variable
from riskmap.climate.opening import read_climate
from riskmap.climate.sets import ClimateSet
from riskmap.common.errors import RiskmapError

Restore = Callable[[xr.Dataset], xr.Dataset]


def as_climate(data: xr.Dataset) -> tuple[Climate, Restore]:
    """The climate, and a function that gives results the shape of data that were on no grid."""
    if not isinstance(data, xr.Dataset):
        raise RiskmapError(f"the climate is a {type(data).__name__}, not a Dataset. Open it with open_climate first.")
    if climate := climate_behind(data):
        return climate, lambda risk: risk
    gridded, restore = _on_a_grid(data)
    climate = read_climate(ClimateSet(climate=gridded, announce=False))
    if "climate_inputs" in data.attrs:  # it came from open_climate, and its caveats still hold
        climate = replace(climate, attributes=climate.attributes | data.attrs)
    return climate, restore


def _on_a_grid(data: xr.Dataset) -> tuple[xr.Dataset, Restore]:
    """Lay a station, or any list of places, along one row of a made-up grid."""
    names = [find_variable(data, wanted, None, False, "the xarray data") for wanted in ("tmin", "tmax")]
    if not (names[0] and names[1]):
        return data, lambda risk: risk  # refused on opening, with the reason
    _, y, x = find_axes(data, names[0], "the xarray data")
    if x is not None and y is not None and x.ndim and y.ndim:
        return data, lambda risk: risk
    time = find_time(data, names[0], [str(dim) for dim in data[names[0]].dims], "the xarray data")
    places = data[names[0]].isel({time: 0}, drop=True, missing_dims="ignore")
    row = xr.Dataset(coords={"y": [0.0], "x": np.linspace(0, 1, places.size)})
    for name in names:
        series = data[name].variable.set_dims((time, *places.dims))
        row[name] = xr.Variable((time, "y", "x"), series.data.reshape(-1, 1, places.size), series.attrs)
    if time in data.coords:
        row[time] = data[time].variable

    def restore(risk: xr.Dataset) -> xr.Dataset:
        shaped = {
            name: (
                (*layer.dims[:-2], *places.dims),
                layer.data.reshape(layer.shape[:-2] + places.shape),
                layer.attrs,
            )
            for name, layer in risk.data_vars.items()
        }
        years = {"year": risk["year"].values} if "year" in risk.coords else {}
        return xr.Dataset(shaped, places.coords, risk.attrs).assign_coords(years)

    return row.rio.write_crs(4326), restore
