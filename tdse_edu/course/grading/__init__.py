"""Running homework notebooks and marking them: `tdse-edu check` and `tdse-edu grade`."""
