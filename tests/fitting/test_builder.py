import numpy as np
import pytest
from made_up import MOTH, reared

from riskmap import fit_species, life_table, load_species, read_rearing


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "temperatures", "oviposition"),
    [(MOTH, [12, 15, 18, 21, 24, 27, 30], None), ("bactrocera-dorsalis", [18, 20, 23, 26, 29, 32, 34], "two-phase")],
)
def test_a_known_species_is_recovered(tmp_path, name, temperatures, oviposition):
    known = load_species(name)
    reared(known, temperatures, 600, days=170).to_csv(tmp_path / "insects.csv", index=False)
    fitted = fit_species(read_rearing(tmp_path / "insects.csv"), "again", oviposition=oviposition, draws=0).species
    every_degree = np.arange(temperatures[0], temperatures[-1] + 1)
    truth = life_table(known, every_degree)
    found = life_table(fitted, every_degree)
    np.testing.assert_allclose(found.filter(like="_days"), truth.filter(like="_days"), rtol=0.05)
    np.testing.assert_allclose(found["R0"], truth["R0"], rtol=0.2)
