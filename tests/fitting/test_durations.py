import numpy as np
import pytest

from riskmap.fitting.durations import fit_durations
from riskmap.fitting.rearing.cohorts import read_cohorts


def test_ilcyms_slopes_and_medians_are_reproduced(real):
    expected = {"egg": (31.722, 0.461, [34.943, 7.614, 3.138]), "larvae": (14.632, 0.178, [100.261, 23.608, 9.561])}
    for stage, (slope, error, medians) in expected.items():
        times = fit_durations(stage, read_cohorts(real / "lab_phthorimaea" / f"{stage}.tsv"), "logit")
        chosen = np.isin(times.temperatures, [10.6, 20.3, times.temperatures[-1]])
        np.testing.assert_allclose([times.slope, *times.medians[chosen]], [slope, *medians], rtol=0.001)
        assert times.glm_error == pytest.approx(error, abs=0.001)
