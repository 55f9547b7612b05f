"""A pytest plugin: a test that fails leaves the pictures that it compared in build/failures.

It sees `support.difference` and numpy's comparisons. Each takes the actual picture, then the expected one.
"""

import inspect
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

# For each line of the running test that found two pictures unlike: its worst error, and that pair.
_unlike = {}


def note(actual, expected):
    """Keep two pictures in case the test fails. They are named for the line that called the caller."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    if not (_is_picture(actual) and _is_picture(expected)):
        return
    error = _errors(actual, expected).max() if actual.shape == expected.shape else np.inf
    frame = inspect.currentframe().f_back.f_back
    line = f"{Path(frame.f_code.co_filename).stem}-{frame.f_lineno}"
    if error > _unlike.get(line, [0])[0]:
        _unlike[line] = error, actual.copy(), expected.copy()


@pytest.fixture(autouse=True)
def numpy_s_comparisons_are_noted():
    def noting(compare):
        def noted(actual, expected, *arguments, **options):
            __tracebackhide__ = True
            try:
                verdict = compare(actual, expected, *arguments, **options)
            except AssertionError:
                note(actual, expected)
                raise
            if verdict is False:
                note(actual, expected)
            return verdict

        return noted

    _unlike.clear()
    with pytest.MonkeyPatch.context() as patch:
        for name in ("array_equal", "allclose"):
            patch.setattr(np, name, noting(getattr(np, name)))
        for name in ("assert_array_equal", "assert_allclose"):
            patch.setattr(np.testing, name, noting(getattr(np.testing, name)))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.when == "call" and report.failed and _unlike:
        name = re.sub(r"[^\w.-]+", "_", f"{item.path.stem}.{item.name}", flags=re.ASCII)[:150]
        folder = item.config.rootpath / "build" / "failures" / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for line, (_, actual, expected) in _unlike.items():
            _write(folder, line, actual, expected)
        report.sections.append(("The pictures", "\n".join(map(str, sorted(folder.iterdir())))))
    return report


def _is_picture(array):
    shaped = array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)
    return shaped and array.size > 0 and array.dtype.kind in "buif"


def _errors(actual, expected):
    """Each pixel's largest error in any channel. A NaN in one picture alone is an infinite error."""
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(np.abs(actual.astype(np.float64) - expected), posinf=np.inf)
    errors[np.isnan(actual) != np.isnan(expected)] = np.inf
    return np.atleast_3d(errors).max(axis=2)


def _write(folder, line, actual, expected):
    """Both on one scale, and their difference with the largest finite error as white."""
    white = max(_largest(actual), _largest(expected))
    if actual.dtype.kind == "u" and actual.itemsize <= 2:
        white = np.iinfo(actual.dtype).max
    _image(actual, white).save(folder / f"{line}-actual.png")
    _image(expected, white).save(folder / f"{line}-expected.png")
    if actual.shape == expected.shape:
        errors = _errors(actual, expected)
        _image(errors, _largest(errors)).save(folder / f"{line}-difference.png")


def _largest(values):
    return float(values[np.isfinite(values)].max(initial=0)) or 1.0


def _image(values, white):
    levels = np.nan_to_num((values / white).clip(0, 1) * 255).round().astype(np.uint8)
    return Image.fromarray(levels[..., 0] if levels.shape[2:] == (1,) else levels)
