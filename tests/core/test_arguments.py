import math

import pytest

from viewer.core.arguments import check_between, check_whole
from viewer.core.errors import UsageError


@pytest.mark.parametrize("value", [-0.01, 1.01, math.nan, math.inf, "1", None])
def test_a_number_must_lie_between_its_bounds_or_on_one(value):
    for allowed in (0, 0.5, 1):
        check_between("share", allowed, 0, 1)
    with pytest.raises(UsageError, match="share must be a number from 0 to 1"):
        check_between("share", value, 0, 1)


@pytest.mark.parametrize("value", [0, 1.0, True, "1"])
def test_a_whole_number_is_no_float_flag_or_text(value):
    check_whole("count", 1, least=1)
    with pytest.raises(UsageError, match="count must be a whole number of 1 or more"):
        check_whole("count", value, least=1)
