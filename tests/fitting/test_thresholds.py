import numpy as np
import pytest

from riskmap.fitting.formula_fit import Points
from riskmap.fitting.thresholds import linear_range


def test_the_straight_part_leaves_out_rates_that_fall_in_the_heat():
    temperatures = np.array([12.0, 16, 20, 24, 28, 32, 35])
    rates = (temperatures - 10) / 200
    rates[-2:] = [0.095, 0.05]
    assert linear_range(Points(temperatures, rates)) == pytest.approx((10, 200, 28))
