"""The process in which one model runs: `python -m viewer.methods.models.host MODEL [polite]`.

It writes the model's `Traits` to standard output, then answers each array of planes on standard input with
the enlarged ones. All are pickled. In place of any answer it may write a string: what went wrong.
"""

import os
import pickle
import queue
import re
import signal
import sys
import threading
from typing import BinaryIO

from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError
from viewer.methods.models.probing import is_out_of_memory, probed

_LONGEST_CAUSE = 200  # characters


def serve(path: str, answers: BinaryIO) -> None:
    def answer(value: object) -> None:
        pickle.dump(value, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()

    requests: queue.SimpleQueue[Floats] = queue.SimpleQueue()
    listener = threading.Thread(target=_listen, args=(requests,), daemon=True)
    if sys.platform != "win32":  # There, loading a library can hang while a thread waits on standard input.
        listener.start()
    try:
        network = probed(path)
    except Exception as error:
        answer(_cause(error))
        return
    if sys.platform == "win32":
        listener.start()
    answer(network.traits)
    while True:
        try:
            answer(network.enlarge(requests.get()))
        except Exception as error:
            answer(_cause(error))


def _listen(requests: "queue.SimpleQueue[Floats]") -> None:
    """Pass requests on, and end the process as soon as ddtview has gone, even in the middle of one."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _cause(error: Exception) -> str:
    if isinstance(error, ViewerError):
        return str(error)
    if is_out_of_memory(error):
        return "the model ran out of memory"
    words = re.sub(
        r"^\[ONNXRuntimeError\] : \d+ : \w+ : (Load model from .* failed:)?", "", str(error)
    ).split()
    return f"cannot run the model: {' '.join(words)[:_LONGEST_CAUSE] or type(error).__name__}"


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's handler would wait for the model.
    if sys.argv[2:] and sys.platform != "win32":
        os.nice(5)
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # What a library prints must not come between the answers.
        serve(sys.argv[1], pipe)
    os._exit(1)  # Python cannot shut down in good order while a thread waits on standard input.
