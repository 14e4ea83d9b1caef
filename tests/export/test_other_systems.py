"""What Windows and clusters refuse, imitated."""

import errno
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from made_up import MOTH, contents, dataset, kenya, read, write_months

import riskmap
from riskmap.common import files
from riskmap.geo import netcdf_paths
from riskmap.geo.netcdf_paths import path_to_read


@pytest.fixture(scope="module")
def risk():
    return riskmap.risk_indices(MOTH, dataset(*kenya())).compute()


def refusing(code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    return refuse


@pytest.fixture(params=[(), ("symlink_to",), ("symlink_to", "hardlink_to")], ids=["symlink", "hard link", "copy"])
def accented_home(request, tmp_path, monkeypatch):
    """The working, temporary and cache folders all have accents, which netCDF4 refuses."""
    real = netCDF4.Dataset

    class Refusing:
        def __new__(cls, path, *arguments, **options):
            if not os.path.abspath(path).isascii():  # noqa: PTH100
                raise PermissionError(errno.EACCES, "Permission denied", path)
            return real(path, *arguments, **options)

    home = tmp_path / "Bouaké 中"
    for folder in (home / "temporary", home / "cache", tmp_path / "public"):
        folder.mkdir(parents=True)
    dataset(*kenya()).to_netcdf(tmp_path / "plain.nc")
    (tmp_path / "plain.nc").rename(home / "année.nc")
    monkeypatch.setattr(netCDF4, "Dataset", Refusing)
    monkeypatch.setattr(tempfile, "tempdir", str(home / "temporary"))
    monkeypatch.setattr(netcdf_paths, "SHARED_POSIX_FOLDERS", ())
    monkeypatch.setenv("RISKMAP_CACHE", str(home / "cache"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "public"))
    monkeypatch.chdir(home)
    for link in request.param:
        monkeypatch.setattr(Path, link, refusing(errno.EPERM))
    return home


def test_netcdf_is_written_and_read_below_accents(accented_home, risk):
    riskmap.write_maps(risk, "carte", "nc")
    assert not list(accented_home.parent.rglob("riskmap-netcdf-*"))
    with pytest.raises(PermissionError):
        xr.load_dataset("carte/indices.nc", engine="netcdf4")
    for _ in range(2):
        with path_to_read(Path("carte/indices.nc")) as plain:
            np.testing.assert_array_equal(xr.load_dataset(plain, engine="netcdf4")["gi"], risk["gi"])
    assert len(list(accented_home.parent.rglob("riskmap-netcdf-*"))) <= 1  # a copy is made once


def test_a_netcdf_climate_and_result_below_accents(accented_home, cli, risk):
    cli("map", MOTH, "--climate", "année.nc", "--format", "nc", "--out", "carte")
    np.testing.assert_array_equal(riskmap.open_result("carte")["gi"], risk["gi"])


def test_with_no_plain_folder_the_error_has_a_fix(risk, tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf_paths, "_places", lambda path: [path.parent])
    with pytest.raises(riskmap.RiskmapError, match=r"accents.*RISKMAP_CACHE"):
        riskmap.write_maps(risk, tmp_path / "é", "nc")
    assert not list(tmp_path.iterdir())


def test_every_rename_outlasts_a_virus_scanner(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "climate.zip", "w") as archive:
        for path in write_months(tmp_path / "loose").iterdir():
            archive.write(path, path.name)
    scanned, real = set(), Path.replace

    def replace(source, target):
        if target not in scanned:
            scanned.add(target)
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return real(source, target)

    monkeypatch.setattr(files, "RENAME_PAUSES", (0,) * 100)  # Zarr starts again from its first file
    monkeypatch.setattr(Path, "replace", replace)
    risk = riskmap.risk_indices(MOTH, riskmap.open_climate(tmp_path / "climate.zip"))[["gi"]]
    for formats in ("asc,zarr", "tif,nc"):
        result = riskmap.write_maps(risk, tmp_path / "out", formats, overwrite=True)
    assert {path.name for path in result.folder.iterdir()} == {*result.files, "riskmap.json"}


def test_a_rename_that_is_never_allowed_ends_in_one_error_and_loses_nothing(risk, tmp_path, monkeypatch):
    before = contents(riskmap.write_maps(risk[["gi"]], tmp_path, "tif").folder)
    slept = []
    monkeypatch.setattr(files.time, "sleep", slept.append)
    monkeypatch.setattr(Path, "replace", refusing(errno.EACCES))
    with pytest.raises(riskmap.RiskmapError, match="close the files"):
        riskmap.write_maps(risk[["gi"]], tmp_path, "tif", overwrite=True)
    assert contents(tmp_path) == before and 0 < sum(slept) < 60


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(risk, tmp_path, monkeypatch, code):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refusing(code))
    with pytest.warns(riskmap.RiskmapWarning, match="has no locks"):
        riskmap.write_maps(risk[["gi"]], tmp_path, "nc")
    assert {path.name for path in tmp_path.iterdir()} == {"indices.nc", "riskmap.json"}


@pytest.mark.slow
def test_hdf5_asks_for_no_lock(tmp_path):
    """Its calls cannot be patched, so they are refused by holding the lock."""
    fcntl = pytest.importorskip("fcntl")
    dataset(*kenya()).to_netcdf(tmp_path / "a.nc")
    environment = {name: value for name, value in os.environ.items() if name != "HDF5_USE_FILE_LOCKING"}
    opening = f"import netCDF4; netCDF4.Dataset({str(tmp_path / 'a.nc')!r})"
    with (tmp_path / "a.nc").open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        for start, works in (("", False), ("import riskmap.export.writing; ", True)):
            ended = subprocess.run([sys.executable, "-c", start + opening], env=environment, capture_output=True)
            assert (ended.returncode == 0) == works


def test_an_exclamation_mark_in_a_path(cli, tmp_path, monkeypatch):
    write_months(tmp_path / "new! data")
    monkeypatch.chdir(tmp_path)
    cli("map", MOTH, "--climate", "new! data", "--out", "maps!/a!b", "--format", "tif,nc,asc,zarr")
    folder = tmp_path / "maps!" / "a!b"
    np.testing.assert_array_equal(riskmap.open_result(folder)["gi"], read(folder / "gi.tif"))
