import numpy as np
import pytest
from made_up import MOTH, reared

import riskmap
from riskmap.demography.validation import validate
from riskmap.fitting.rearing.observed import read_observed

BILLION = 1_000_000_000


@pytest.mark.parametrize(
    ("words", "limit"),
    [
        (f"lifetable {MOTH} --temps 25 --individuals {BILLION}", "1 to 1,000,000"),
        (f"lifetable {MOTH} --temps 25 --individuals 0", "1 to 1,000,000"),
        (f"lifetable {MOTH} --temps 25 --individuals 5 --replicates {BILLION}", "1 to 10,000"),
        (f"lifetable {MOTH} --temps 25 --individuals 1000000 --replicates 101", "limit of 100,000,000"),
        (f"lifetable {MOTH} --temps 10:30 --individuals 1 --replicates 10000", "limit of 100,000."),
        (f"lifetable {MOTH} --temps 25 --horizon {BILLION}", "1 to 36,500"),
        (f"lifetable {MOTH} --temps 10:30:1e-9", "2,001"),
        (f"oviposition {MOTH} --temps 0:15:0.01,16:31:0.01", "2,001"),
        (f"fit insects.csv --out a.toml --draws {BILLION}", "0 to 5,000"),
        (f"point {MOTH} --climate sample --at 36,0 --draws {BILLION}", "2 to 5,000"),
        (f"climate get power --at 36,0 --years 2000:{BILLION}", f"no weather for {BILLION}"),
    ],
)
def test_commands_state_the_limit(cli, words, limit):
    cli(*words.split(), fails=limit)


@pytest.mark.parametrize(
    "options", [{"individuals": BILLION}, {"individuals": 2.5}, {"horizon": float("nan")}, {"seed": -1}]
)
def test_python_has_the_same_limits(options):
    with pytest.raises(riskmap.RiskmapError, match="cannot be"):
        riskmap.life_table(MOTH, [25], **options)


def test_fits_and_validations_have_theirs(tmp_path):
    moth = riskmap.load_species(MOTH)
    insects = reared(moth, [22], 20)
    insects.to_csv(tmp_path / "insects.csv", index=False)
    insects.drop(columns="temperature").to_csv(tmp_path / "seen.csv", index=False)
    for draws in (-1, BILLION):
        with pytest.raises(riskmap.RiskmapError, match="0 to 5,000"):
            riskmap.fit_species(riskmap.read_rearing(tmp_path / "insects.csv"), "moth", draws=draws)
    with pytest.raises(riskmap.RiskmapError, match="2 to 1,000"):
        validate(moth, read_observed(tmp_path / "seen.csv"), np.full((2, 9), 22.0), BILLION)


def test_running_out_of_memory_is_one_error(cli, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr("riskmap.demography.lifetable.life_table", exhaust)
    cli("lifetable", MOTH, "--temps", 25, fails="out of memory")
