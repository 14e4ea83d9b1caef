import json

from made_up import MOTH, reared

from riskmap import load_species


def test_validation_tells_the_right_weather_from_the_wrong(cli, tmp_path):
    reared(load_species(MOTH), [22], 200).drop(columns="temperature").to_csv(tmp_path / "seen.csv", index=False)
    found = {}
    files = ["--observed", tmp_path / "seen.csv", "--weather", tmp_path / "weather.txt"]
    for temperature in (22, 19):
        (tmp_path / "weather.txt").write_text("tmin tmax\n" + f"{temperature} {temperature}\n" * 150)
        shown = cli("validate", MOTH, *files, "--plot", tmp_path / f"{temperature}.png", "--json").out
        found[temperature] = json.loads(shown)
    assert min(measure["p"] for measure in found[22]["measures"].values()) > 0.002
    assert found[19]["measures"]["larva days"]["p"] < 1e-6
    assert all(found[22]["distances"][stage] < found[19]["distances"][stage] / 2 for stage in ("larva", "pupa"))
