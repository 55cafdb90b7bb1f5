import math

import numpy as np
import pytest

from tdse_edu import Grid, InputError, TooCostlyError


@pytest.mark.parametrize(
    ("boundary", "points"),
    [("open", 9), ("wall", 9), ("periodic", 8), (("wall", "open"), 9), (["open", "wall"], 9)],
)
def test_points(boundary, points):
    grid = Grid(-1, 3, 8, boundary)
    assert grid.dx == 0.5
    assert grid.x.tolist() == [-1 + 0.5 * j for j in range(points)]


def test_is_immutable():
    grid = Grid(0, 1, 4)
    with pytest.raises(AttributeError):
        grid.J = 5
    with pytest.raises(ValueError, match="read-only"):
        grid.x[0] = 1


def test_whole_floats_and_numpy_numbers_serve():
    assert Grid(np.float32(0), np.int64(1), 1e3) == Grid(0, 1, 1000)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((1, 0, 10), "x_min = 1"),
        ((0, math.inf, 10), "x_max = inf"),
        ((math.nan, 1, 10), "x_min = nan"),
        (("0", 1, 10), "x_min = '0'"),
        ((0, 1, 0), "J = 0"),
        ((0, 1, -5), "J = -5"),
        ((0, 1, 2.5), "J = 2.5"),
        ((0, 1, True), "J = True"),
        ((0, 1, 10, "closed"), "boundary = 'closed'"),
        ((0, 1, 10, ("periodic", "wall")), "one end only"),
        ((1e16, 1e16 + 4, 100), "double precision"),
    ],
)
def test_bad_input_is_named(arguments, named):
    with pytest.raises(InputError, match=named):
        Grid(*arguments)


def test_a_billion_points_are_refused():
    with pytest.raises(TooCostlyError, match=r"(?s)GB.*tdse\.limits\.memory"):
        Grid(0, 1, 10**9)
