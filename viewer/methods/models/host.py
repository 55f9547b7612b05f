"""What a model's process does. process.py calls these functions there."""

import contextlib
from collections.abc import Iterator

from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError
from viewer.core.inference import choosing
from viewer.core.inference.sessions import cause_of
from viewer.methods.models.probing import ProbedNetwork, Traits, is_out_of_memory, probed

_network: ProbedNetwork


def load(path: str, for_window: bool) -> tuple[Traits, str]:
    """The model's traits, and the name of its device. Raises ViewerError, as `enlarge` does."""
    global _network
    if for_window:
        choosing.never_wait()
    with _explained():
        _network = probed(path)
    return _network.traits, _network.device()


def enlarge(planes: Floats) -> tuple[Floats, str]:
    """The enlarged planes, and the name of the device that made them."""
    with _explained():
        return _network.enlarge(planes), _network.device()


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ViewerError:
        raise
    except Exception as error:
        if is_out_of_memory(error):
            raise ViewerError("the model ran out of memory") from error
        raise ViewerError(f"cannot run the model: {cause_of(error)}") from error
