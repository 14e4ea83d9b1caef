import io
import json

import numpy as np
import pandas as pd
import published
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import BEETLE, MOTH, reared, weather

from riskmap import daily_eggs, life_table, load_species
from riskmap.demography.individuals import draw_luck, simulate, simulate_reference
from riskmap.models.cohort.responses import life_model
from riskmap.species.files import built_in_names

FLY = "bactrocera-dorsalis"
LIVES = {name: life_model(load_species(name)) for name in (MOTH, FLY)}


def test_the_beetles_life_table_meets_an_independent_convolution():
    free, bounded = life_table(BEETLE, [20, 25, 30]), life_table(BEETLE, [20, 25, 30], horizon=365)
    np.testing.assert_allclose(
        free[["R0", "T", "rm"]].T, [[11.26, 14.92, 2.9], [568, 374, 271], [0.00427, 0.00723, 0.00393]], rtol=0.03
    )
    np.testing.assert_allclose(bounded["R0"][1:], [5.74, 2.78], rtol=0.03)
    np.testing.assert_allclose(bounded["rm"], [-0.0079, 0.0054, 0.0038], rtol=0.03)
    assert bounded["R0"][0] == pytest.approx(0.07, abs=0.02)


def test_with_ilcyms_horizon_the_beetle_meets_its_paper(cli):
    table = pd.read_csv(io.StringIO(cli("lifetable", BEETLE, "--temps", "20:32", "--horizon", 365, "--csv").out))
    assert list(table)[:9] == ["temperature", "rm", "R0", "GRR", "T", "lambda", "Dt", "egg_days", "egg_survival"]
    np.testing.assert_allclose(table["rm"], published.BEETLE.rm, atol=0.004, rtol=0)


@pytest.mark.parametrize("name", published.CERATITIS)
def test_the_rebuilt_ceratitis_meet_their_paper(name):
    table, paper = life_table(f"ceratitis-{name}", published.FLY_TEMPERATURES), published.CERATITIS[name]
    np.testing.assert_allclose(table["T"], paper.life_table.T, rtol=0.08)
    assert np.abs(np.log(table["R0"] / paper.life_table.R0)).max() < np.log(1.8)
    for stage, cold in zip(load_species(f"ceratitis-{name}").stages, paper.lethal_cold):
        assert stage.mortality(cold) == 1 > stage.mortality(cold + 0.1)


def test_the_built_in_flies_are_what_their_script_makes():
    import rebuild_species

    from riskmap import Species

    rebuilt = Species(**rebuild_species.ceratitis("rosa", ""))
    np.testing.assert_allclose(
        *(life_table(one, [15, 25, 35])[["R0", "T"]] for one in (rebuilt, "ceratitis-rosa")), rtol=0.01
    )


@pytest.mark.parametrize("name", built_in_names())
def test_simulation_and_steady_weather_agree_with_the_exact_table(name):
    exact = life_table(name, [24]).iloc[0].drop("Dt")
    simulated = life_table(name, [24], individuals=4000, replicates=5).mean()[exact.index]
    steady = life_table(name, weather=[[24], [24]]).iloc[0][exact.index]
    np.testing.assert_allclose(simulated, exact, rtol=0.04)
    np.testing.assert_allclose(steady.filter(regex="^(?!egg_days)"), exact.drop("egg_days"), rtol=0.02)


@pytest.mark.parametrize("name", LIVES)
def test_under_changing_weather_simulation_agrees_with_the_exact_table(name):
    days = weather(1, 365, (), means=(21, 22), seasons=6)
    exact, simulated = life_table(name, weather=days), life_table(name, weather=days, individuals=20_000, replicates=3)
    columns = ["rm", "R0", "GRR", "T", "larva_days", "pupa_survival"]
    np.testing.assert_allclose(simulated[columns].mean(), exact[columns].iloc[0], rtol=0.04)


@pytest.mark.parametrize("name", LIVES)
@given(seed=st.integers(0, 10_000), days=st.integers(5, 300))
def test_the_kernel_of_individuals_agrees_with_its_reference(name, seed, days):
    life = LIVES[name]
    inputs = life, life.daily(*weather(seed, 365, ())).repeated(days), draw_luck(life, 40, np.random.default_rng(seed))
    for found, expected in zip(simulate(*inputs), simulate_reference(*inputs)):
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_simulations_are_seeded(cli, tmp_path):
    command = ("lifetable", MOTH, "--temps", "20,25", "--individuals", 50, "--replicates", 3)
    first = cli(*command, "--plot", tmp_path / "a.png").out
    assert first == cli(*command).out != cli(*command, "--seed", 1).out and "Effect of temperature on rm" in first


def test_lethal_temperatures_and_bad_ones(cli):
    assert life_table("ceratitis-rosa", [-5, 1, 45])["R0"].tolist() == [0, 0, 0]
    cli("lifetable", MOTH, "--temps", "20;25", fails="20,25,30")
    cli("lifetable", MOTH, "--temps", "298", fails="cannot be degC")
    cli("lifetable", MOTH, fails="--temps")
    cli("oviposition", MOTH, "--temps", "20", "--model", "two-phase", fails="no two-phase")


@pytest.mark.parametrize("model", ["single-phase", "two-phase"])
def test_the_oriental_fruit_fly_lays_only_from_17_to_35_degrees(model):
    totals = daily_eggs(FLY, np.arange(10.0, 41), model=model).groupby("temperature")["eggs"].sum()
    assert totals.index[totals > 0].tolist() == list(range(17, 36))


def test_two_phase_laying_follows_the_papers_equation():
    fly, t = load_species(FLY), 22.0
    two, days = fly.reproduction.two_phase, np.arange(61)
    ready, laid = (
        np.diff(two.preoviposition_spread(days * two.preoviposition_rate(t))),
        np.diff(two.schedule(days * two.rate(t))),
    )
    shares = [sum(ready[start] * laid[day - start - 1] for start in range(day)) for day in range(60)]
    expected = (
        fly.reproduction.fecundity(t) * np.array(shares) * (1 - fly.female.spread(days[1:] * fly.female.senescence(t)))
    )
    np.testing.assert_allclose(daily_eggs(fly, [t])["eggs"][:60], expected, atol=0.05)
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


def test_validation_tells_the_right_weather_from_the_wrong(cli, tmp_path):
    reared(load_species(MOTH), [22], 200).drop(columns="temperature").to_csv(tmp_path / "seen.csv", index=False)
    found = {}
    for t in (22, 19):
        (tmp_path / "weather.txt").write_text("tmin tmax\n" + f"{t} {t}\n" * 150)
        files = (
            "--observed",
            tmp_path / "seen.csv",
            "--weather",
            tmp_path / "weather.txt",
            "--plot",
            tmp_path / f"{t}.png",
        )
        found[t] = json.loads(cli("validate", MOTH, *files, "--json").out)
    assert min(measure["p"] for measure in found[22]["measures"].values()) > 0.002
    assert found[19]["measures"]["larva days"]["p"] < 1e-6
    assert all(found[22]["distances"][stage] < found[19]["distances"][stage] / 2 for stage in ("larva", "pupa"))
