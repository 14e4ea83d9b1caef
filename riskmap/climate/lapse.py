"""How temperature changes with height, estimated around each cell of a climate."""

import numpy as np

from riskmap.common.array_types import Array, Floats

STANDARD_LAPSE = -6.5  # degC a km: the standard atmosphere's
LAPSE_BOUNDS = (-9.8, 0.0)  # from dry air's to none at all
FLAT = 0.02  # km of local relief, below which the data say little and the standard rate takes over
RADIUS = 3  # coarse cells, of the neighbourhood in which a rate is estimated
LEAST_WEIGHT = 1e-9  # spares dividing by zero where no neighbour has data


def lapse_rates(temperature: Floats, height: Floats) -> Array:
    """degC a km around each cell. Departures from the local mean are regressed, so broad trends drop out."""
    from scipy.ndimage import gaussian_filter

    known = ~np.isnan(temperature + height)

    def local_sum(values: Array) -> Array:
        """Over the neighbours with data, weighted by nearness."""
        return np.asarray(gaussian_filter(np.where(known, values, 0.0), RADIUS / 2, mode="constant", radius=RADIUS))

    weight = np.maximum(local_sum(np.ones(known.shape)), LEAST_WEIGHT)
    warmer = temperature - local_sum(temperature.astype(np.float64)) / weight
    higher = height - local_sum(height.astype(np.float64)) / weight
    # As if every neighbourhood also had a little relief that follows the standard rate.
    covariance = local_sum(warmer * higher) + FLAT**2 * STANDARD_LAPSE * weight
    variance = local_sum(higher**2) + FLAT**2 * weight
    return np.clip(covariance / variance, *LAPSE_BOUNDS)
