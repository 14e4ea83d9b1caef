import numpy as np
import pytest
from made_up import MOTH, reared

import riskmap
from riskmap import RiskmapError, Wishes, fit_species, life_table, load_species, read_rearing
from riskmap.fitting import part_kinds
from riskmap.fitting.durations import fit_durations
from riskmap.fitting.effects import temperature_effect
from riskmap.fitting.formula_fit import Points
from riskmap.fitting.ranking import rank
from riskmap.fitting.rearing.cohorts import read_cohorts
from riskmap.fitting.rearing.insects import count_by_inspection
from riskmap.fitting.rearing.life_tables import read_life_tables
from riskmap.fitting.rearing.tidy import read_tidy
from riskmap.fitting.sanity import ALL_TEMPERATURES
from riskmap.fitting.thresholds import linear_range
from riskmap.species.curves import CURVES
from riskmap.species.parts import Curve

T = np.array([12.0, 16, 20, 24, 28, 32, 35])
RATES = Points(T, CURVES["briere1"](T, 1e-4, 9.0, 37.0))
QUICK = [f"--curve={stage}.development=janisch" for stage in ("egg", "larva", "pupa")]


@pytest.mark.parametrize(
    ("name", "temperatures", "oviposition"),
    [(MOTH, [12, 15, 18, 21, 24, 27, 30], None), ("bactrocera-dorsalis", [18, 20, 23, 26, 29, 32, 34], "two-phase")],
)
def test_a_known_species_is_recovered(tmp_path, name, temperatures, oviposition):
    known = load_species(name)
    reared(known, temperatures, 600, days=170).to_csv(tmp_path / "insects.csv", index=False)
    fitted = fit_species(read_rearing(tmp_path / "insects.csv"), "again", oviposition=oviposition, draws=0).species
    truth, found = (
        life_table(species, np.arange(temperatures[0], temperatures[-1] + 1)) for species in (known, fitted)
    )
    np.testing.assert_allclose(found.filter(like="_days"), truth.filter(like="_days"), rtol=0.05)
    np.testing.assert_allclose(found["R0"], truth["R0"], rtol=0.2)


def test_ilcyms_slopes_and_medians_are_reproduced(real):
    expected = {"egg": (31.722, 0.461, [34.943, 7.614, 3.138]), "larvae": (14.632, 0.178, [100.261, 23.608, 9.561])}
    for stage, (slope, error, medians) in expected.items():
        times = fit_durations(stage, read_cohorts(real / "lab_phthorimaea" / f"{stage}.tsv"), "logit")
        chosen = np.isin(times.temperatures, [10.6, 20.3, times.temperatures[-1]])
        np.testing.assert_allclose([times.slope, *times.medians[chosen]], [slope, *medians], rtol=0.001)
        assert times.glm_error == pytest.approx(error, abs=0.001)


def test_the_real_cohorts_fit_without_hints_and_map_the_world(cli, real, tmp_path):
    lab = real / "lab_phthorimaea"
    files = [f"--stage={stage}={lab / stage}.tsv" for stage in ("egg", "larvae", "pupae")]
    files += [
        f"--{flag}={lab / name}.tsv" for flag, name in (("female", "female"), ("male", "male"), ("eggs", "ovipo"))
    ]
    assert "weak fit" in cli("fit", *files, "--draws", 0, "--out", tmp_path / "moth.toml").err
    risk = riskmap.risk_indices(tmp_path / "moth.toml", riskmap.open_climate(real / "worldclim21_10m")).compute()
    assert all(np.isfinite(risk[index]).sum() == 808_053 for index in ("eri", "gi", "ai"))


def test_the_command_obeys_wishes_stores_seeded_draws_and_keeps_text_as_text(cli, tmp_path):
    reared(load_species(MOTH), [13, 17, 21, 25, 29], 80, days=40).to_excel(tmp_path / "insects.xlsx", index=False)
    wishes = [*QUICK, "--fix=egg.development.t_opt=31", "--lethal=larva=2:40", "--curve=egg.spread=probit"]
    command = ["fit", tmp_path / "insects.xlsx", *wishes, "--draws=8", "--name", '<script>&"$x^$']
    cli(*command, "--out", tmp_path / "a.toml")
    species, page = load_species(tmp_path / "a.toml"), (tmp_path / "a.html").read_text(encoding="utf-8")
    egg, larva, _ = species.stages
    assert (egg.development.parameters["t_opt"], egg.spread.distribution, larva.mortality(2)) == (31, "probit", 1)
    assert set(species.draws) == set(species.parts()) and np.std(species.draws["egg.development"], axis=0)[0] > 0
    assert "<script>" not in page and "&lt;script&gt;" in page and "http" not in page.replace("http-equiv", "")
    assert all(words in page for words in ("AICc", "degree-days", "Tukey", "data:image/png"))
    cli(*command, "--out", tmp_path / "a.toml", fails="--overwrite")
    cli(*command, "--out", tmp_path / "b.toml")
    assert (tmp_path / "a.toml").read_bytes() == (tmp_path / "b.toml").read_bytes()


def test_every_curve_is_offered_and_finite():
    offered = {
        name
        for kind in (part_kinds.DEVELOPMENT, part_kinds.MORTALITY, part_kinds.CLOCK, part_kinds.FECUNDITY)
        for name, _ in kind.candidates()
    }
    assert offered == set(CURVES) and len(CURVES) >= 30
    ranking = rank("egg.development", part_kinds.DEVELOPMENT, RATES, Wishes(), "")
    assert ranking.chosen.part.parameters == pytest.approx({"a": 1e-4, "t_min": 9, "t_max": 37}, rel=1e-3)
    assert len(ranking.fits) > 18 and all(np.isfinite(fit.part(ALL_TEMPERATURES)).all() for fit in ranking.fits)


@pytest.mark.parametrize(
    ("kind", "y", "far"),
    [
        (part_kinds.DEVELOPMENT, 0.01 * np.exp(T / 10), 0),
        (part_kinds.MORTALITY, 0.6 - T / 100, 1),
        (part_kinds.FECUNDITY, 10 * T, 0),
    ],
)
def test_the_choice_is_sane_where_the_data_show_no_limit(kind, y, far):
    part = rank("part", kind, Points(T, y), Wishes(), "").chosen.part
    np.testing.assert_allclose(part([-90, -20, 60, 70]), far, atol=0.05 if far else 0.2 * y.max())
    assert part(ALL_TEMPERATURES).max() <= 2 * y.max() + far and np.abs(part(T) - y).max() < 0.25 * y.max()


def test_a_curve_that_cannot_be_fitted_is_named_with_the_reason(monkeypatch):
    few = Points(T[:4], RATES.y[:4])
    with pytest.raises(RiskmapError, match="sharpe_schoolfield: it has 6 parameters, for 4 points"):
        rank("egg.development", part_kinds.DEVELOPMENT, few, Wishes("sharpe_schoolfield"), "")
    from riskmap.fitting import search

    solver = search.least_squares
    monkeypatch.setattr(
        search, "least_squares", lambda *problem, **options: solver(*problem, **options | {"max_nfev": 1})
    )
    with pytest.raises(RiskmapError, match=r"egg\.development could not be fitted \(logan1: it did not converge"):
        rank("egg.development", part_kinds.DEVELOPMENT, RATES, Wishes("logan1"), "")


def test_standard_errors_match_ordinary_regression():
    from scipy.stats import linregress

    shares = np.array([0.2, 0.26, 0.4, 0.47, 0.6, 0.66, 0.8])
    flat = part_kinds.PartKind("development", Curve, "", lambda values, _: values, lambda *_: "")
    fit, expected = rank("part", flat, Points(T, shares), Wishes("linear"), "").chosen, linregress(T, shares)
    assert list(fit.standard_errors().values()) == pytest.approx([expected.intercept_stderr, expected.stderr], rel=1e-4)
    assert [fit.statistics().r2, fit.statistics().p] == pytest.approx([expected.rvalue**2, expected.pvalue], rel=1e-4)


def test_thresholds_and_tukeys_letters():
    from statsmodels.stats.multicomp import pairwise_tukeyhsd

    assert linear_range(Points(T, np.minimum((T - 10) / 200, [1, 1, 1, 1, 1, 0.095, 0.05]))) == pytest.approx(
        (10, 200, 28)
    )
    groups = np.repeat([15.0, 20, 25, 30], 20)
    days = np.random.default_rng(0).poisson(np.repeat([20, 12, 10.5, 8], 20))
    effect = temperature_effect(groups, days)
    differ = [not set(a[-1]) & set(b[-1]) for n, a in enumerate(effect.groups) for b in effect.groups[n + 1 :]]
    assert (
        differ == pairwise_tukeyhsd(days, groups).reject.tolist() and not all(differ) and effect.tests.poisson_p < 1e-9
    )


def test_ilcyms_layouts_say_the_same(tmp_path):
    (tmp_path / "3.txt").write_text("20 4 10 0\n20 5 10 1\n20 6 10 2\n35 1 10 10\n")
    (tmp_path / "4.txt").write_text("1\t20\t4\t5\t10\n1\t20\t5\t6\t10\n1\t20\t5\t6\t10\n")
    old, new = (read_cohorts(tmp_path / name).batches for name in ("3.txt", "4.txt"))
    assert old[0].days.tolist() == new[0].days.tolist() and old[0].finished.tolist() == new[0].finished.tolist()
    assert (old[1].started, old[1].finished.sum()) == (10, 0)
    rows = [
        "Egg Egg Egg",
        "Egg Egg Dead",
        "Larva Egg Dead",
        "Larva Larva Dead",
        "0 Male Dead",
        "7 Dead Dead",
        "Dead Dead Dead",
    ]
    (tmp_path / "life.txt").write_text("\n".join(rows))
    (tmp_path / "tidy.csv").write_text(
        "Temperature;Egg days;Larva days;Sex;Adult days;Eggs 1;Eggs 2\n20;2;2;F;2;0;7\n20;3;1;M;1\n20;dead\n"
    )
    for insects in (read_life_tables([(20, tmp_path / "life.txt")]), read_tidy(tmp_path / "tidy.csv")):
        rearing = count_by_inspection(insects)
        (eggs,), (females,) = rearing.stages["egg"].batches, rearing.adults["female"].batches
        assert (eggs.started, eggs.days.tolist(), eggs.finished.tolist()) == (3, [1, 2, 3], [0, 1, 1])
        assert females.days.tolist() == [1.5, 2.5] and rearing.laying.daily[:, :2].tolist() == [[0, 7]]


def test_the_template_is_a_valid_table(cli, tmp_path):
    (tmp_path / "template.csv").write_text(cli("fit", "--template").out)
    assert list(read_rearing(tmp_path / "template.csv").stages) == ["egg", "larva", "pupa"]
    cli("fit", tmp_path / "template.csv", "--out", tmp_path / "a.toml", fails="template.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("20 4 10 0\n20 5 10 6\n20 6 10 6\n", ["egg.txt, line 3", "12 insects", "10 started"]),
        ("20 4 10 0\n20 -5 10 6\n", ["egg.txt, line 2", "-5"]),
        ("20 4 10 0\n20 5 10\n", ["egg.txt, line 2", "3 values"]),
        ("20 4 1O 0\n20 5 10 6\n", ["egg.txt, line 1", "'1O'"]),
        ("293 4 10 0\n", ["egg.txt, line 1", "degC"]),
        ("20 4 10 2\n20 5 10 6\n25 3 10 2\n25 4 10 6\n", ["egg.txt", "2 temperatures"]),
    ],
)
def test_bad_counts_are_named_by_file_and_line(cli, tmp_path, text, words):
    egg, eggs = tmp_path / "egg.txt", tmp_path / "eggs.txt"
    egg.write_text(text)
    eggs.write_text("15 1 2\n20 3 4\n25 5 6\n")
    cli("fit", f"--stage=egg={egg}", "--female", egg, "--eggs", eggs, "--out", tmp_path / "a.toml", fails=words)
    assert not list(tmp_path.glob("a.*"))
