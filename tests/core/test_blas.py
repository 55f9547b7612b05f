import numpy as np
import pytest
from support import noise
from threadpoolctl import threadpool_info, threadpool_limits

import viewer
from viewer.core.blas import one_blas_thread
from viewer.pansharpening import resampling


def threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("this numpy's BLAS has no threads to limit")
        yield


def test_the_callers_own_limit_returns_after_the_last_of_two_overlapping_jobs():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert threads() == {1}
    assert threads() == {2}


def test_pansharpening_multiplies_on_one_thread(monkeypatch):
    def enlarge(*arguments, enlarge=resampling.enlarge):
        seen.update(threads())
        return enlarge(*arguments)

    seen = set()
    monkeypatch.setattr(resampling, "enlarge", enlarge)
    viewer.pansharpen(np.squeeze(noise(16, 16, 1)), noise(8, 8))
    assert (seen, threads()) == ({1}, {2})
