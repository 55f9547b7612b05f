"""Pickled messages between two of our own processes.

A POSIX pipe hands a picture over in dozens of pieces, and the reader would wait for a busy window's GIL after
each one. So the link is a pair of sockets, which can be read in one call. A pipe on Windows already can.
"""

import contextlib
import io
import os
import pickle
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

_LENGTH = struct.Struct("<Q")
_SOCKET_BUFFER = 1 << 20  # bytes; macOS would give 8,192


if sys.platform == "win32":
    import msvcrt

    class _Link:
        def __init__(self, reading: int, writing: int) -> None:
            self._reading, self._writing = io.FileIO(reading), io.FileIO(writing, "w")

        @classmethod
        def inherited(cls, handles: list[int]) -> "_Link":
            return cls(*(msvcrt.open_osfhandle(handle, os.O_NOINHERIT) for handle in handles))

        @classmethod
        @contextlib.contextmanager
        def to_child(cls) -> Iterator[tuple["_Link", list[int], dict[str, Any]]]:
            (we_read, child_writes), (child_reads, we_write) = os.pipe(), os.pipe()
            with io.FileIO(child_reads), io.FileIO(child_writes, "w"):
                handles = [msvcrt.get_osfhandle(child_reads), msvcrt.get_osfhandle(child_writes)]
                for handle in handles:
                    os.set_handle_inheritable(handle, True)
                startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})
                yield cls(we_read, we_write), handles, {"startupinfo": startup}

        def read_into(self, buffer: memoryview) -> int:
            return self._reading.readinto(buffer)

        def write(self, data: memoryview) -> int:
            return self._writing.write(data)

        def stop_writing(self) -> None:
            self._writing.close()

        def close(self) -> None:
            self._writing.close()
            self._reading.close()

else:

    class _Link:
        def __init__(self, end: socket.socket) -> None:
            self._socket = end
            end.setblocking(True)  # The program that imports us may have set a default timeout.
            end.set_inheritable(False)
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER)

        @classmethod
        def inherited(cls, handles: list[int]) -> "_Link":
            return cls(socket.socket(fileno=handles[0]))

        @classmethod
        @contextlib.contextmanager
        def to_child(cls) -> Iterator[tuple["_Link", list[int], dict[str, Any]]]:
            ours, theirs = socket.socketpair()
            with theirs:
                yield cls(ours), [theirs.fileno()], {"pass_fds": [theirs.fileno()]}

        def read_into(self, buffer: memoryview) -> int:
            return self._socket.recv_into(buffer, 0, socket.MSG_WAITALL)

        def write(self, data: memoryview) -> int:
            return self._socket.send(data)

        def stop_writing(self) -> None:
            self._socket.shutdown(socket.SHUT_WR)  # Unlike closing, this works while a fork holds a copy.

        def close(self) -> None:
            self._socket.close()


class MessageChannel:
    """One end of a two-way link. Any thread may send, and one thread at a time may receive.

    It does not use standard input and output. Libraries print to the output, and on Windows a library can
    hang as it loads while a thread waits on the input.
    """

    def __init__(self, link: _Link) -> None:
        self._link = link
        self._sending = threading.Lock()

    @classmethod
    def to_new_process(
        cls, command: list[str], **options: Any
    ) -> tuple["MessageChannel", subprocess.Popen[bytes]]:
        """Start `command`, followed by the arguments for `inherited`. The options go to `Popen`."""
        with _Link.to_child() as (link, handles, inheriting):
            try:
                return cls(link), subprocess.Popen([*command, *map(str, handles)], **options, **inheriting)
            except OSError:
                link.close()
                raise

    @classmethod
    def inherited(cls, arguments: list[str]) -> "MessageChannel":
        """In a process that `to_new_process` started: its end of the link."""
        return cls(_Link.inherited(list(map(int, arguments))))

    def send(self, message: object) -> None:
        """Return when the other end has room for the message. Raises EOFError if that end has gone."""
        arrays: list[pickle.PickleBuffer] = []  # These are written from where they lie, with no copy.
        body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL, buffer_callback=arrays.append)
        parts = [memoryview(body), *(array.raw() for array in arrays)]
        lengths = pickle.dumps([len(part) for part in parts])
        with self._sending:
            try:
                for part in (memoryview(_LENGTH.pack(len(lengths)) + lengths), *parts):
                    while part:
                        part = part[self._link.write(part) :]
            except (OSError, ValueError) as error:
                raise EOFError from error

    def receive(self) -> Any:
        """Wait for the next message. Raises EOFError if the other end has gone, or has stopped sending."""
        (length,) = _LENGTH.unpack(self._read(_LENGTH.size))
        body, *arrays = map(self._read, pickle.loads(self._read(length)))
        return pickle.loads(body, buffers=arrays)

    def stop_sending(self) -> None:
        """Make the other end's `receive` raise EOFError, once it has had every message."""
        with self._sending, contextlib.suppress(OSError):
            self._link.stop_writing()

    def close(self) -> None:
        self._link.close()

    def _read(self, length: int) -> memoryview:
        # A bytearray would first be filled with zeros, under the GIL.
        rest = data = np.empty(length, np.uint8).data
        while rest:
            try:
                count = self._link.read_into(rest)
            except (OSError, ValueError) as error:
                raise EOFError from error
            if not count:
                raise EOFError
            rest = rest[count:]
        return data
