import dask.array as da
import numpy as np
import pytest

from riskmap.mapping.lazy import Chunked
from riskmap.mapping.over_years import over_years
from riskmap.models.layers import Layer

OBVIOUS = {
    "mean": np.mean,
    "sum": np.sum,
    "commonest": lambda years: np.nan if np.isnan(years).any() else np.bincount(years.astype(int)).argmax(),
}


@pytest.mark.parametrize("how", OBVIOUS)
@pytest.mark.parametrize(("years", "at_once"), [(1, 1), (2, 1), (7, 1), (7, 7)])
def test_years_combine_as_numpy_would_have_them(how, years, at_once):
    values = np.random.default_rng(0).integers(0, 3, (years, 5, 6)).astype("f4")
    values[-1, 2, 3] = np.nan
    array = da.from_array(values, (at_once, 3, 4))
    layer = Layer("a", "A", classes=("x", "y", "z"), over_years=how)
    found = over_years(layer, Chunked(array.name, array.chunks, array.dask)).to_array().compute()
    assert found.dtype == np.float32
    np.testing.assert_array_equal(found, np.apply_along_axis(lambda cell: np.float32(OBVIOUS[how](cell)), 0, values))
