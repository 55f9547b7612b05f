"""Moving a file to another disk."""

import errno
import os

import pytest

from viewer.core import moving


def test_a_file_that_grows_while_it_is_copied_stays_where_it_is(tmp_path, monkeypatch):
    def replace(old, new, replace=os.replace):
        if old == source:
            raise OSError(errno.EXDEV, "another disk")
        replace(old, new)

    (source := tmp_path / "a").write_text("half")
    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(os, "fsync", lambda _: source.write_text("half, and the rest"))
    with pytest.raises(OSError, match="another program"):
        moving.move(source, tmp_path / "b")
    assert (os.listdir(tmp_path), source.read_text()) == (["a"], "half, and the rest")
