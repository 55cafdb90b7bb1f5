"""The parts of the playground. `explorers/playground.py` puts them together."""
