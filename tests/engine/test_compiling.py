import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest
from made_up import MOTH, write_months

import riskmap


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows keeps its caches elsewhere")
def test_cold_caches_and_a_read_only_installation(tmp_path):
    """Two processes share an empty cache. A third has nowhere to put one: files stand where the folders would go."""
    climate = write_months(tmp_path / "climate")
    copy = shutil.copytree(
        Path(riskmap.__file__).parent, tmp_path / "lib" / "riskmap", ignore=shutil.ignore_patterns("__pycache__")
    )
    (copy / "models" / "snapshot" / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    shared = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "RISKMAP_CACHE"), str(blocked))
    command = [sys.executable, "-m", "riskmap", "point", MOTH, "--climate", climate, "--at", "34,5", "--json"]
    runs = [
        subprocess.Popen(command, cwd=copy.parent, env=os.environ | own, stdout=PIPE, stderr=PIPE, text=True)
        for own in (shared, shared, nowhere)
    ]
    printed = [run.communicate() for run in runs]
    answers = [json.loads(out)["gi"] for out, _ in printed]
    assert len(set(answers)) == 1 and answers[0] > 0 and list((tmp_path / "cache").rglob("*.nbi"))
    warm = subprocess.run(command, cwd=copy.parent, env=os.environ | shared, capture_output=True, text=True, check=True)
    assert printed[2][1].count("compiling the model") == 1 and "compiling" not in warm.stderr
