import shutil

import pytest
from made_up import CASES, MOTH, write_months

import riskmap
from riskmap.pipeline.plan import read_plan


def recipe(folder, regions):
    path = folder / "recipe.toml"
    head = f"format_version = 1\nspecies = ['{MOTH}']\nformats = ['tif']\nclimates = ['months']\n"
    path.write_text(head + regions, encoding="utf-8")
    return path


def test_lists_and_layers_in_a_recipe(tmp_path):
    write_months(tmp_path / "months")
    shutil.copy(CASES / "gadm_layers" / "gadm41_XXX.gpkg", tmp_path / "gadm.gpkg")
    regions = (
        "[regions.'Kenya,Uganda']\n[regions.mixed]\nzones = 'gadm.gpkg#ADM_ADM_1'\n"
        "region = ['Uganda', [40, 1, 41, 2], 'gadm.gpkg#ADM_ADM_0']\n"
    )
    outcome = riskmap.run_recipe(recipe(tmp_path, regions))
    assert not outcome.failed and "East" in (outcome.folder / "zones" / "mixed.csv").read_text(encoding="utf-8")
    steps = read_plan(tmp_path / "recipe.toml").steps
    spellings = [step.made_by_recipe.attributes["region"] for step in steps]
    assert spellings == ["Kenya, Uganda", '["Uganda", "40.0,1.0,41.0,2.0", "gadm.gpkg#ADM_ADM_0"]']
    changed = read_plan(recipe(tmp_path, regions.replace("ADM_0", "ADM_1"))).steps
    assert [step.is_current for step in changed] == [True, False]


@pytest.mark.parametrize("region", ["[1, 2, 3]", "[]", "5"])
def test_what_is_no_region_gets_one_error(tmp_path, region):
    with pytest.raises(riskmap.RiskmapError, match=r"regions\.here\.region: .* is no region"):
        read_plan(recipe(tmp_path, f"regions.here.region = {region}\n"))
