from made_up import MOTH, write_months


def test_a_reports_failures_name_files_but_not_the_users_folders(cli, tmp_path):
    home = tmp_path / "amina"
    (write_months(home / "secret data" / "gappy") / "tmin_03.tif").unlink()
    (write_months(home / "study" / "broken") / "tmin_05.tif").write_text("not a raster")
    recipe = home / "study" / "recipe.toml"
    recipe.write_text(
        f"format_version = 1\nspecies = ['{MOTH}']\nclimates = {{ a = '../secret data/gappy', b = 'broken' }}\n"
    )
    assert str(home) in cli("run", recipe, fails="these failed").out
    page = next(home.rglob("report.html")).read_text(encoding="utf-8")
    assert "March is missing" in page and "tmin_05.tif" in page
    assert not any(folder in page for folder in (tmp_path.name, "amina", "secret", "study"))
