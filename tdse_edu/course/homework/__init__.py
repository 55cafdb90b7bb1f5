"""Homework that checks itself. Notebooks use `Homework`; the sets' checks use `toolkit`."""

from .session import Homework

__all__ = ["Homework"]
