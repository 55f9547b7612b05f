import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import pytest

from viewer.core.cache import Cache


class Value(NamedTuple):
    name: str
    nbytes: int


@pytest.fixture
def released():
    return []


@pytest.fixture
def cache(released):
    """Full, with a the oldest."""
    cache = Cache(30, lambda value: released.append(value.name))
    for name in "abc":
        use(cache, name)
    return cache


def use(cache, name, nbytes=10):
    return cache.get(name, lambda: Value(name, nbytes))


def kept(cache):
    return "".join(name for name in "abcde" if name in cache)


def test_a_value_is_built_once(cache):
    assert cache.get("a", pytest.fail) == Value("a", 10)
    assert (kept(cache), cache.nbytes) == ("abc", 30)


def test_the_value_that_was_used_longest_ago_goes_first(cache, released):
    for name in "ade":
        use(cache, name)
    assert (released, kept(cache), cache.nbytes) == (["b", "c"], "ade", 30)


def test_asking_whether_a_value_is_there_does_not_count_as_using_it(cache, released):
    assert "a" in cache
    use(cache, "d")
    assert released == ["a"]


def test_only_as_many_go_as_make_room(cache):
    use(cache, "d", 11)
    assert (kept(cache), cache.nbytes) == ("cd", 21)


def test_a_value_larger_than_the_budget_is_kept_alone(cache):
    use(cache, "d", 99)
    assert (kept(cache), cache.nbytes) == ("d", 99)


def test_pinned_values_stay_even_beyond_the_budget(cache):
    cache.pinned = {"a", "b"}
    use(cache, "d", 20)
    assert (kept(cache), cache.nbytes) == ("abd", 40)


def test_discarding_releases_the_values_and_their_room(cache, released):
    cache.discard(lambda name: name != "b")
    assert (released, kept(cache), cache.nbytes) == (["a", "c"], "b", 10)


def test_a_build_that_fails_costs_nothing_and_may_be_tried_again(cache):
    with pytest.raises(ZeroDivisionError):
        cache.get("d", lambda: 1 / 0)
    assert kept(cache) == "abc" and not cache.is_building("d")
    assert use(cache, "d").name == "d"


def test_a_second_thread_waits_for_the_first_one_s_value(cache):
    begun, go_on = threading.Event(), threading.Event()

    def build():
        begun.set()
        go_on.wait(30)
        return Value("first", 10)

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(cache.get, "d", build)
        begun.wait(30)
        second = pool.submit(use, cache, "d")
        assert cache.is_building("d") and use(cache, "b").name == "b"
        go_on.set()
        assert second.result(30) is first.result(30)
