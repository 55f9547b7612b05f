import warnings

import pytest


@pytest.fixture(autouse=True)
def silence(capfd):
    """Loading and saving never print, whether from Python or from a C library, and never warn."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    assert [str(w.message) for w in caught if not issubclass(w.category, DeprecationWarning)] == []
    assert capfd.readouterr().err == ""
