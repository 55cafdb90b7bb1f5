"""Settings for every test: one thread, no screen, and the same examples on every run."""

import os

# These are read at import, so they are set before NumPy and matplotlib load. Kernels inherit them.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import matplotlib  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

# Not through MPLBACKEND: the kernels that tests start must keep their inline backend.
matplotlib.use("Agg")

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

collect_ignore_glob = ["*.ipynb"]  # sample notebooks are data for tests, not tests for nbval
