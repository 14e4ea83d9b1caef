"""Kills, full disks, lost workers and rival runs: nothing partial, nothing lost, and the same values in the end."""

import contextlib
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time

import dask
import numpy as np
import pytest
import xarray as xr
from made_up import MOTH, contents, dataset, read, weather, write_months, write_raster

import riskmap
from riskmap.climate.stack import Stack
from riskmap.export.folders import locked

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or mounts")
MAPS = ("eri", "gi", "ai", "limit", "extrapolation")


@pytest.fixture(scope="module")
def climate(tmp_path_factory):
    return write_months(tmp_path_factory.mktemp("climate"), *weather(0, 12, (90, 100)), blockysize=1)


def make(climate, out, warming=0, overwrite=True, formats="tif,nc", **options):
    opened = riskmap.open_climate(climate, warming=warming, memory="1MB")
    return riskmap.write_maps(riskmap.risk_indices(MOTH, opened, **options), out, formats, overwrite=overwrite)


def values(folder):
    """Every map that has its final name, by file."""
    found = {f"{name}.tif": read(folder / f"{name}.tif") for name in MAPS if (folder / f"{name}.tif").exists()}
    if (folder / "indices.nc").exists():
        found["indices.nc"] = xr.load_dataset(folder / "indices.nc")[list(MAPS)].to_array().values
    return {name: array.tobytes() for name, array in found.items()}


def _work_until_stopped(climate, out, moment, stop):
    """In a process of its own: signal itself at its `moment`-th change to the disk. Returns how many it made."""
    changes = 0

    def count(event, arguments):
        nonlocal changes
        if event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir") and (changes := changes + 1) == moment:
            os.kill(os.getpid(), stop)

    sys.addaudithook(count)
    with contextlib.suppress(KeyboardInterrupt):
        make(climate, out, warming=2)
    out.with_suffix(".changes").write_text(str(changes))


def stopped_at(climate, out, moment, stop=signal.SIGTERM):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        [
            "test_failures",
            "riskmap.mapping.indices",
            "riskmap.export.for_xarray",
            "rioxarray",
            "netCDF4",
            "scipy.linalg",
        ]
    )
    process = context.Process(target=_work_until_stopped, args=(climate, out, moment, stop))
    process.start()
    process.join(200)
    return process.exitcode


@posix_only
@pytest.mark.slow
def test_kills_at_twenty_seeded_moments_leave_nothing_partial_and_lose_nothing(climate, tmp_path):
    old = values(make(climate, tmp_path / "old").folder)
    stopped_at(climate, shutil.copytree(tmp_path / "old", tmp_path / "new"), 0)
    new, changes, states = values(tmp_path / "new"), int((tmp_path / "new.changes").read_text()), set()
    # One moment from each twentieth of the run; then Ctrl-C halfway.
    moments = ((np.arange(20) + np.random.default_rng(0).random(20)) / 20 * changes).astype(int) + 1
    for number, moment in enumerate([*moments, changes // 2]):
        out, stop = (
            shutil.copytree(tmp_path / "old", tmp_path / f"run{number}"),
            signal.SIGKILL if number < 20 else signal.SIGINT,
        )
        assert stopped_at(climate, out, moment, stop) == (-stop if number < 20 else 0)
        left = values(out)
        assert all(left[name] in (old[name], new[name]) for name in old)
        if (out / "riskmap.json").exists():  # then it is one whole result, and says which
            assert left == (new if json.loads((out / "riskmap.json").read_text())["attributes"]["warming"] else old)
        states.add("old" if left == old else "new" if left == new else "between")
        assert values(make(climate, out, warming=2).folder) == new and not list(out.glob(".*"))
    assert {"old", "new"} <= states


@contextlib.contextmanager
def failing_after(monkeypatch, reads):
    """Counts the reads of the climate, and stops the run at one."""
    done, original = [], Stack.read

    def counted(*call):
        if len(done) == reads:
            raise KeyboardInterrupt
        done.append(call)
        return original(*call)

    with monkeypatch.context() as patch, dask.config.set(num_workers=1), contextlib.suppress(KeyboardInterrupt):
        patch.setattr(Stack, "read", counted)
        yield done


@pytest.mark.parametrize("years", [0, 6])
def test_a_stopped_run_resumes_but_changed_inputs_start_afresh(climate, tmp_path, monkeypatch, years):
    source = shutil.copytree(climate, tmp_path / "in") if not years else tmp_path / "in.nc"
    if years:
        dataset(*weather(0, 365 * years + 1, (4, 5))).to_netcdf(source)
    with failing_after(monkeypatch, None) as whole:
        expected = values(make(source, tmp_path / "clean").folder)
    for out in ("resumed", "changed"):
        with failing_after(monkeypatch, len(whole) - 2):
            make(source, tmp_path / out, overwrite=False)
    with failing_after(monkeypatch, None) as rest:
        assert values(make(source, tmp_path / "resumed", overwrite=False).folder) == expected
    assert 2 <= len(rest) <= 3 < len(whole)
    if not years:
        before = (source / "tmax_01.tif").stat()
        write_raster(source / "tmax_01.tif", read(source / "tmax_01.tif") + 1, blockysize=1)
        os.utime(source / "tmax_01.tif", ns=(before.st_atime_ns, before.st_mtime_ns))
        assert (
            values(make(source, tmp_path / "changed").folder)
            == values(make(source, tmp_path / "fresh").folder)
            != expected
        )


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if not shutil.which("mount") or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]).returncode:
        pytest.skip("a small disk cannot be mounted without root on Linux")
    yield disk
    subprocess.run(["umount", "-l", disk])


@pytest.mark.slow
def test_a_disk_that_fills_loses_nothing(climate, small_disk, tmp_path, monkeypatch):
    expected, out = (
        values(make(climate, tmp_path / "clean", warming=2).folder),
        make(climate, small_disk / "out").folder,
    )
    before, filler, true_usage, failures = contents(out), small_disk / "filler", shutil.disk_usage, 0
    filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - 50_000))
    with pytest.raises(riskmap.RiskmapError, match="MB free"):
        make(climate, out, warming=2)
    assert contents(out) == before
    monkeypatch.setattr(shutil, "disk_usage", lambda _: true_usage(tmp_path))  # as if it filled after the start
    while True:
        try:
            make(climate, out, warming=2)
            break
        except riskmap.RiskmapError as error:
            assert "goes on from the finished pieces" in str(error)
            assert {name: data for name, data in contents(out).items() if not name.parts[0].startswith(".")} == before
            failures += 1
            os.truncate(filler, filler.stat().st_size - 150_000)
    assert failures > 3 and values(out) == expected


def test_a_second_run_into_the_same_folder_is_turned_away(climate, tmp_path):
    command = [sys.executable, "-m", "riskmap", "map", MOTH, "--climate", climate, "--out", tmp_path, "--overwrite"]
    with locked(tmp_path):
        rival = subprocess.run(command, capture_output=True, text=True)
    assert rival.returncode == 1 and "another riskmap run" in rival.stderr and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_cluster_gives_the_same_values_even_if_a_worker_is_killed(cli, climate, tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    expected = make(climate, tmp_path / "threads", formats="tif,nc,zarr").folder
    with LocalCluster(**options) as cluster:
        command = ("map", MOTH, "--climate", climate, "--memory", "1MB", "--format", "tif,nc,zarr")
        cli(*command, "--scheduler", cluster.scheduler_address, "--out", tmp_path / "flag")
        with Client(cluster) as client:
            from concurrent.futures import ThreadPoolExecutor

            victim = next(iter(client.run(os.getpid).values()))
            with ThreadPoolExecutor(1) as pool:
                run = pool.submit(make, climate, tmp_path / "killed", formats="tif,nc,zarr")
                while not list((tmp_path / "killed").glob(".riskmap-work/pieces/*/*.f4")) and not run.done():
                    time.sleep(0.002)
                assert not run.done()
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
                run.result(200)
            assert victim not in client.run(os.getpid).values()
    for folder in (tmp_path / "flag", tmp_path / "killed"):
        assert values(folder) == values(expected)
        xr.testing.assert_equal(xr.open_zarr(folder / "indices.zarr"), xr.open_zarr(expected / "indices.zarr"))
