"""Moving, copying and rewriting files. macOS and Windows are stand-ins that follow their documented rules."""

import ctypes
import errno
import os
import shutil
import stat
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from viewer.core import attributes, moving, rewriting

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are built on Linux's calls")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A file on a card, from which no rename leads to `tmp_path`."""

    def replace(old, new, replace=os.replace):
        if Path(old).parent != Path(new).parent:
            raise OSError(errno.EXDEV, "another disk")
        replace(old, new)

    monkeypatch.setattr(os, "replace", replace)
    (tmp_path / "card").mkdir()
    (path := tmp_path / "card" / "a").write_text("half")
    os.utime(path, (1e9, 1e9))
    return path


class System:
    """Keeps each file's protection and tags by inode, and refuses what the real system refuses."""

    def __init__(self, platform, monkeypatch):
        self.locked, self.tags = set(), {}
        self.platform = platform
        lstat, copystat = os.lstat, shutil.copystat

        def status(path):
            real = lstat(path)
            locked = real.st_ino in self.locked
            return SimpleNamespace(st_flags=stat.UF_IMMUTABLE * locked, st_mode=0o400 if locked else 0o600)

        def copy_status(old, new, **options):
            copystat(old, new, **options)
            self.protect(new, self.is_protected(old))

        def path_status(path, **options):
            real = os.stat(path, **options)
            fields = {name: getattr(real, name) for name in dir(real) if name.startswith("st_")}
            return SimpleNamespace(**fields, st_birthtime=0)

        calls = {
            "lstat": status,
            "chflags": lambda path, flags, **_: self.protect(path, flags & stat.UF_IMMUTABLE),
            "chmod": lambda path, mode: self.protect(path, not mode & stat.S_IWRITE),
        }
        libraries = SimpleNamespace(CDLL=lambda *_, **__: self, WinDLL=lambda *_, **__: self)
        monkeypatch.setattr(attributes, "sys", self)
        monkeypatch.setattr(attributes, "os", SimpleNamespace(**vars(os) | calls))
        monkeypatch.setattr(attributes, "ctypes", SimpleNamespace(**vars(ctypes) | vars(libraries)))
        monkeypatch.setattr(shutil, "copystat", copy_status)
        monkeypatch.setattr(Path, "stat", path_status)
        monkeypatch.setattr(Path, "unlink", self.guarded(Path.unlink))
        if platform == "darwin":
            monkeypatch.setattr(os, "replace", self.guarded(os.replace))

    def guarded(self, call):
        def guard(path, *arguments, **options):
            if os.path.exists(path) and self.is_protected(path):
                raise PermissionError(errno.EPERM, "protected")
            return call(path, *arguments, **options)

        return guard

    def is_protected(self, path):
        return os.stat(path).st_ino in self.locked

    def protect(self, path, protected):
        (self.locked.add if protected else self.locked.discard)(os.stat(path).st_ino)

    def tag(self, path):
        return self.tags.get(os.stat(path).st_ino)

    def fcopyfile(self, old, new, state, flags):
        if flags & 4:  # COPYFILE_XATTR
            self.tags[os.stat(new).st_ino] = self.tag(old)
        return 0

    def CopyFileW(self, old, new, fail_if_exists):
        shutil.copyfile(old, new)
        self.tags[os.stat(new).st_ino] = self.tag(old)
        self.protect(new, self.is_protected(old))
        return not fail_if_exists

    def ReplaceFileW(self, replaced, replacement, *_):
        self.tags[os.stat(replacement).st_ino] = self.tag(replaced)
        os.rename(replacement, replaced)
        return True


@pytest.fixture(params=["darwin", "win32"])
def system(request, monkeypatch, source):
    stand_in = System(request.param, monkeypatch)
    stand_in.tags[os.stat(source).st_ino] = "red"
    return stand_in


@pytest.mark.parametrize(("text", "date"), [("half, and the rest", 1e9), ("HALF", 2e9)], ids=["size", "date"])
def test_a_file_that_changes_while_it_is_copied_stays_where_it_is(source, tmp_path, monkeypatch, text, date):
    def meanwhile(_):
        source.write_text(text)
        os.utime(source, (date, date))

    monkeypatch.setattr(os, "fsync", meanwhile)
    with pytest.raises(OSError, match="another program"):
        moving.move(source, tmp_path / "b")
    assert (os.listdir(tmp_path), source.read_text()) == (["card"], text)


@pytest.mark.parametrize("act", [moving.move, moving.copy])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_copy_is_private_until_it_is_whole(source, tmp_path, monkeypatch, act, mode):
    def copyfile(old, new, copyfile=shutil.copyfile):
        modes.append(stat.S_IMODE(new.stat().st_mode))
        copyfile(old, new)

    modes = []
    source.chmod(mode)
    monkeypatch.setattr(shutil, "copyfile", copyfile)
    act(source, target := tmp_path / "b")
    assert modes == [0o600]
    assert (stat.S_IMODE(target.stat().st_mode), target.stat().st_mtime) == (mode, 1e9)


@pytest.mark.parametrize("act", [moving.move, moving.copy])
@pytest.mark.parametrize("folder", [".", "card"])
@pytest.mark.parametrize("protected", [False, True])
def test_a_file_arrives_with_its_protection_and_its_tags(system, source, tmp_path, act, folder, protected):
    system.protect(source, protected)
    act(source, target := tmp_path / folder / "b")
    assert (target.read_text(), system.is_protected(target), system.tag(target)) == ("half", protected, "red")
    assert source.exists() == (act is moving.copy) and not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize("act", [moving.move, moving.copy])
def test_a_protected_file_that_finds_its_name_taken_leaves_no_copy(system, source, tmp_path, act):
    system.protect(source, True)
    (tmp_path / "b").write_text("mine")
    with pytest.raises(FileExistsError):
        act(source, tmp_path / "b")
    assert sorted(os.listdir(tmp_path)) == ["b", "card"] and system.is_protected(source)


def test_a_protected_file_stays_so_when_its_move_fails(system, source):
    system.protect(source, True)
    with pytest.raises(OSError, match="failed"), attributes.unprotected(source):
        raise OSError("failed")
    assert system.is_protected(source)


def rewritten(path, read_as=None):
    (draft := path.with_name("draft")).write_text("new")
    rewriting.rewrite(draft, path, read_as or path.stat(), keep_date=True)
    return path.read_text()


def test_a_file_is_rewritten_in_one_step_and_keeps_its_tags(system, source):
    with source.open() as old:
        assert (rewritten(source), old.read()) == ("new", "half")
    assert (system.tag(source), source.stat().st_mtime) == ("red", 1e9)


def test_on_a_memory_card_a_file_is_rewritten_in_one_step(source, monkeypatch):
    def refuse(number):
        def call(*_, **__):
            raise OSError(number, "FAT has none")

        return call

    monkeypatch.setattr(os, "listxattr", refuse(errno.ENOTSUP))
    for name in ("chown", "chmod"):
        monkeypatch.setattr(os, name, refuse(errno.EPERM))
    status = source.stat()
    dates = {"st_atime_ns": 0, "st_mtime_ns": status.st_mtime_ns, "st_ctime_ns": status.st_ctime_ns}
    renumbered = SimpleNamespace(st_ino=status.st_ino + 1, st_size=status.st_size, **dates)
    with source.open() as old:
        assert (rewritten(source, renumbered), old.read()) == ("new", "half")


def test_a_file_that_was_replaced_by_its_double_is_not_rewritten(source):
    read_as = source.stat()
    (double := source.with_name("double")).write_text("HALF")
    os.utime(double, (1e9, 1e9))
    while double.stat().st_ctime_ns == read_as.st_ctime_ns:  # The system's clock for files is coarse.
        os.utime(double, (1e9, 1e9))
    double.replace(source)
    with pytest.raises(OSError, match="another program"):
        rewritten(source, read_as)


def test_while_a_linked_file_is_overwritten_a_private_copy_lies_in_plain_view(source, monkeypatch):
    def fill(file, contents, fill=rewriting._fill):
        seen.extend(
            (each.read_text(), each.stat().st_mode & 0o777) for each in source.parent.glob("a.before-*")
        )
        fill(file, contents)

    seen = []
    source.chmod(0o600)
    os.link(source, link := source.with_name("link"))
    monkeypatch.setattr(rewriting, "_fill", fill)
    assert (rewritten(source), link.read_text(), seen) == ("new", "new", [("half", 0o600)])
    assert not list(source.parent.glob("a.before-*"))
