"""The searches and the seams, against brute force and worked examples."""

import itertools

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from viewer.textures.patch_search import Exhaustive, Swarm
from viewer.textures.seams import new_side

KNOWN = np.ones((9, 12), bool)
KNOWN[3:, 3:] = False


def test_the_fft_gives_the_error_of_every_patch():
    random = np.random.default_rng(0)
    sample, wanted = random.random((21, 26, 3), np.float32), random.random((9, 12, 3), np.float32)
    errors = Exhaustive(sample, (9, 12), random).errors(wanted, KNOWN)
    assert errors.shape == (13, 15)
    for y, x in np.ndindex(13, 15):
        assert errors[y, x] == pytest.approx(
            np.mean((sample[y : y + 9, x : x + 12] - wanted)[KNOWN] ** 2), rel=1e-5
        )


@pytest.mark.parametrize("search", [Exhaustive, Swarm])
def test_a_search_finds_where_a_patch_came_from(search):
    # With a mean of zero the swarm's threshold is strict, and twenty random tries would seldom meet it.
    random = np.random.default_rng(1)
    sample = gaussian_filter(random.normal(size=(70, 80, 3)), (4, 4, 0)).astype(np.float32)
    finder, none = search(sample, (9, 12), random), np.zeros((62, 69))
    places = random.integers(0, (62, 69), (20, 2))
    found = [finder.find(sample[y : y + 9, x : x + 12], KNOWN, none.__getitem__) for y, x in places]
    assert np.count_nonzero(abs(found - places).max(axis=1) <= 1) >= (20 if search is Exhaustive else 15)


def test_a_seam_winds_along_the_valley_of_the_difference():
    columns = np.arange(14)
    valley = np.array([2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 3])[:, None]
    difference = np.where(abs(columns - valley - 0.5) < 2, 0.0, 1.0)
    old, new = np.tile(columns == 0, (12, 1)), np.tile(columns >= 12, (12, 1))
    taken = new_side(difference, old, new)
    assert taken[columns > valley + 2].all() and not taken[columns < valley - 1].any()


@pytest.mark.parametrize("seed", range(5))
def test_no_other_seam_costs_less(seed):
    difference = np.random.default_rng(seed).random((5, 5))
    old, new = np.ones((5, 5), bool), np.zeros((5, 5), bool)
    old[1:-1, 1:-1], new[2, 2] = False, True
    ring = ~(old | new)

    def cost(taken):
        total = 0
        for side, values, empty in ((taken, difference, new), (taken.T, difference.T, new.T)):
            first, second = (
                np.where(empty[:-1], values[1:], values[:-1]),
                np.where(empty[1:], values[:-1], values[1:]),
            )
            total += (first + second)[side[:-1] != side[1:]].sum()
        return total

    costs, taken = [], new.copy()
    for taken[ring] in itertools.product([False, True], repeat=8):
        costs.append(cost(taken))
    assert cost(new_side(difference, old, new)) == pytest.approx(min(costs), abs=0.02)
