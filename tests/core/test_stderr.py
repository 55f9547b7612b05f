import os

from viewer.core.stderr import intercepted


def test_only_the_lines_that_match_are_held_back(capfd):
    with intercepted(rb"libfoo:") as caught:
        os.write(2, b"libfoo: bad tag\nanother thread\n")
    os.write(2, b"libfoo: later\n")
    assert caught == [b"libfoo: bad tag\n"]
    assert capfd.readouterr().err == "another thread\nlibfoo: later\n"
