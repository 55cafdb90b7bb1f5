"""Make tests and notebooks print the same on every machine. Kernels inherit these settings."""

import os

# NumPy reads these when it is imported.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ["TQDM_DISABLE"] = "1"  # a bar would appear only on a slow machine

# On a new machine this builds the font cache, whose notice would else land in a notebook's output.
import matplotlib.font_manager  # noqa: E402, F401
