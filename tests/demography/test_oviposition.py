import io

import numpy as np
import pandas as pd
import pytest
from made_up import reared

from riskmap import daily_eggs, load_species

FLY = "bactrocera-dorsalis"


@pytest.mark.parametrize("model", ["single-phase", "two-phase"])
def test_the_oriental_fruit_fly_lays_only_from_17_to_35_degrees(model):
    totals = daily_eggs(FLY, np.arange(10.0, 41), model=model).groupby("temperature")["eggs"].sum()
    assert totals.index[totals > 0].tolist() == list(range(17, 36))


def test_two_phase_laying_follows_the_papers_equation():
    fly = load_species(FLY)
    two_phase = fly.reproduction.two_phase
    temperature = 22.0
    days = np.arange(61)
    ready = np.diff(two_phase.preoviposition_spread(days * two_phase.preoviposition_rate(temperature)))
    laid = np.diff(two_phase.schedule(days * two_phase.rate(temperature)))
    shares = np.zeros(60)
    for day in range(60):
        shares[day] = sum(ready[start] * laid[day - start - 1] for start in range(day))
    alive = 1 - fly.female.spread(days[1:] * fly.female.senescence(temperature))
    expected = fly.reproduction.fecundity(temperature) * shares * alive
    np.testing.assert_allclose(daily_eggs(fly, [temperature])["eggs"][:60], expected, atol=0.05)
    heavy = daily_eggs(fly, np.arange(17.0, 36)).query("eggs > 10")["day"]
    assert (heavy.min(), heavy.max()) == (4, 50)


def test_oviposition_is_correlated_with_observed_eggs(cli, tmp_path):
    females = reared(load_species(FLY), [22, 28], 300).query("sex == 'female'")
    females.filter(regex="temperature|eggs_").to_csv(tmp_path / "eggs.txt", sep="\t", header=False, index=False)
    shown = cli(
        "oviposition", FLY, "--observed", tmp_path / "eggs.txt", "--model", "both", "--plot", tmp_path / "a.png"
    ).out
    table = pd.read_csv(io.StringIO(shown), sep=r"\s+").groupby("model")["r_daily"].min()
    assert table["two-phase"] > 0.95 and table["two-phase"] > table["single-phase"]
