import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import MOTH, weather

from riskmap import load_species
from riskmap.demography.individuals import draw_luck, simulate, simulate_reference
from riskmap.models.cohort.responses import life_model

FLY = "bactrocera-dorsalis"
LIVES = {name: life_model(load_species(name)) for name in (MOTH, FLY)}


@pytest.mark.parametrize("name", LIVES)
@given(seed=st.integers(0, 10_000), days=st.integers(5, 300))
def test_the_kernel_of_individuals_agrees_with_its_reference(name, seed, days):
    life = LIVES[name]
    daily = life.daily(*weather(seed, 365, ())).repeated(days)
    luck = draw_luck(life, 40, np.random.default_rng(seed))
    for found, expected in zip(simulate(life, daily, luck), simulate_reference(life, daily, luck)):
        np.testing.assert_allclose(found, expected, atol=1e-6)
