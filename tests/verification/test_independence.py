"""The verifier loads no engine, so it cannot share an engine's mistakes."""

import subprocess
import sys


def test_it_imports_no_algorithm():
    code = "import sys, netdecomp.verification; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    engines = ("applications", "congest", "engines.", "mpi", "protocols.")
    assert "netdecomp.verification.trees" in loaded
    assert not [name for name in loaded if name.removeprefix("netdecomp.").startswith(engines)]
