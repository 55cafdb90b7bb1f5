"""The checks, one module for each set: `set01` belongs to `solutions/01_*.ipynb`."""
