"""The "Open with" menu offers ddtview for what it reads."""

import sys
from pathlib import Path

import pytest

from viewer.images.readers.identify import PICTURE_SUFFIXES

GLOBS = Path("/usr/share/mime/globs2")


@pytest.mark.skipif(sys.platform != "linux" or not GLOBS.exists(), reason="needs shared-mime-info")
def test_every_kind_of_picture_that_we_read_and_the_system_knows_is_listed(run, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    run("desktop")
    entry = (tmp_path / "applications/ddtview.desktop").read_text()
    rows = [line.split(":")[1:3] for line in GLOBS.read_text().splitlines() if ":image/" in line]
    known = {glob for _, glob in rows if glob[1:] in PICTURE_SUFFIXES}
    assert "*.nef" in known and known <= {glob for kind, glob in rows if f"{kind};" in entry}
