import subprocess
import sys


def test_help_imports_nothing_heavy():
    code = "import sys, riskmap.cli; print(*{'numpy', 'xarray', 'dask', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
