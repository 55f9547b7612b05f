"""ZIP archives, whose directory leads straight to each file."""

from functools import partial
from typing import BinaryIO

from viewer.core.errors import ViewerError
from viewer.images.archives.archive import Archive, StoredFile, joined

_ENCRYPTED = 1  # among an entry's flags
_BLOCK = 1 << 20
_LZMA_BLOCK = 4096


class ZipArchive(Archive):
    def __init__(self, file: BinaryIO) -> None:
        import zipfile

        super().__init__(file)
        # The standard says that unmarked names are in DOS's code page, but macOS writes them in UTF-8.
        try:
            self._zip = zipfile.ZipFile(file, metadata_encoding="utf-8")
        except UnicodeDecodeError:
            self._zip = zipfile.ZipFile(file)
        self.files = [StoredFile(entry.filename, entry.file_size) for entry in self._zip.infolist()]

    def _read(self, place: int) -> bytes:
        import zipfile

        entry = self._zip.infolist()[place]
        if entry.flag_bits & _ENCRYPTED:
            raise ViewerError("it needs a password")
        # zipfile bounds only what deflate unpacks at once. LZMA is safe in small steps, and bzip2 in none.
        if entry.compress_type == zipfile.ZIP_BZIP2:
            raise NotImplementedError("it is compressed with bzip2")
        step = _LZMA_BLOCK if entry.compress_type == zipfile.ZIP_LZMA else _BLOCK
        with self._zip.open(entry) as member:
            return joined(iter(partial(member.read, step), b""))
