import io

import numpy as np
import pandas as pd
import published
import pytest
from fly_ceratitis import ceratitis
from made_up import BEETLE

from riskmap import Species, life_table, load_species


def test_with_ilcyms_horizon_the_beetle_meets_its_paper(cli):
    table = pd.read_csv(io.StringIO(cli("lifetable", BEETLE, "--temps", "20:32", "--horizon", 365, "--csv").out))
    assert list(table)[:9] == ["temperature", "rm", "R0", "GRR", "T", "lambda", "Dt", "egg_days", "egg_survival"]
    np.testing.assert_allclose(table["rm"], published.BEETLE.rm, atol=0.004, rtol=0)


@pytest.mark.parametrize("name", published.CERATITIS)
def test_the_rebuilt_ceratitis_meet_their_paper(name):
    table = life_table(f"ceratitis-{name}", published.FLY_TEMPERATURES)
    paper = published.CERATITIS[name]
    np.testing.assert_allclose(table["T"], paper.life_table.T, rtol=0.08)
    assert np.abs(np.log(table["R0"] / paper.life_table.R0)).max() < np.log(1.8)
    for stage, cold in zip(load_species(f"ceratitis-{name}").stages, paper.lethal_cold):
        assert stage.mortality(cold) == 1 > stage.mortality(cold + 0.1)


def test_the_built_in_flies_are_what_their_script_makes():
    rebuilt = life_table(Species(**ceratitis("rosa", "")), [15, 25, 35])
    built_in = life_table("ceratitis-rosa", [15, 25, 35])
    np.testing.assert_allclose(rebuilt[["R0", "T"]], built_in[["R0", "T"]], rtol=0.01)
