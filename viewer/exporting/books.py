"""A comic book's archive, drawn page by page into a new one."""

import collections
import contextlib
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from viewer.core.errors import UsageError
from viewer.core.files import PathLike, is_same_file, written_whole
from viewer.core.pixels import Size
from viewer.core.workers import in_steps
from viewer.exporting.export import Exported, check_profile_fits, output_pages
from viewer.exporting.recipe import Recipe
from viewer.images.archives import is_archive, pictures_in, read_file
from viewer.images.save import check_place, write_pages, written_suffix
from viewer.images.source import Source

_SUFFIXES = (".cbz", ".zip")
_COMIC_INFO = "ComicInfo.xml"
_PAGE_ELEMENT = re.compile(rb"""<Page\s[^<>]*?\bImage=["'](\d{1,9})["'][^<>]*>""")
_PAGE_MEASURE = re.compile(rb"""\b(Image(?:Width|Height|Size))=(["'])\d*\2""")


class _Page(NamedTuple):
    encoded: bytes
    size: Size


def is_book_name(path: PathLike) -> bool:
    """Whether an output of this name is an archive of pictures."""
    return Path(path).suffix.lower() in _SUFFIXES


def export_book(
    archive: Path, path: PathLike, recipe: Recipe, overwrite: bool = False, suffix: str = "", jobs: int = 1
) -> Exported:
    """Write every page of `archive`, and its ComicInfo.xml, as the ZIP file `path`: whole or not at all.

    The pages get the format `suffix`, or else keep their own. `jobs` are drawn at once. Raises ViewerError.
    """
    if archive.exists() and not is_archive(archive):
        raise UsageError(f"{path}: a book can be made only from another archive, and {archive} is none")
    if is_same_file(archive, path):
        raise UsageError(f"{path}: will not replace a book; give the output another name")
    if recipe.page is not None:
        raise UsageError("--page is for the frames or pages of one picture, not for those of a book")
    check_place(path)
    sources = pictures_in(archive)
    names = _names(sources, suffix)
    for name in names:
        check_profile_fits(name, recipe)
    comic_info = None if recipe.strip else read_file(archive, _COMIC_INFO)
    exported = Exported()

    def drawn(number: int) -> _Page:
        file = io.BytesIO()
        with contextlib.closing(output_pages(sources[number], names[number], recipe, exported)) as frames:
            first = next(frames)
            write_pages(itertools.chain([first], frames), file, names[number])
        return _Page(file.getvalue(), (first.pixels.shape[1], len(first.pixels)))

    measures = []
    with (
        written_whole(path, exported.replacer(overwrite).place) as draft,
        zipfile.ZipFile(draft, "w") as book,  # Pictures are compressed already.
        contextlib.closing(_in_order(drawn, range(len(names)), jobs)) as pages,
    ):
        for name in in_steps(names):
            page = next(pages)
            book.writestr(_entry(name), page.encoded)
            width, height = page.size
            measures.append({b"ImageWidth": width, b"ImageHeight": height, b"ImageSize": len(page.encoded)})
        if comic_info is not None:
            book.writestr(_entry(_COMIC_INFO), _with_measures(comic_info, measures))
    return exported


def _names(sources: list[Source], suffix: str) -> list[str]:
    """The pages' own names, if all are distinct and safe to unpack anywhere. Otherwise, numbers."""
    paths = [PurePosixPath(source.name_in_archive.replace("\\", "/")) for source in sources]
    endings = [suffix or written_suffix(path.suffix) for path in paths]
    names = [str(path.with_suffix(ending)) for path, ending in zip(paths, endings, strict=True)]
    is_safe = not any(re.search(r"^/|(^|/)\.\./|[:\0-\x1f\ud800-\udfff]", name) for name in names)
    if is_safe and len({name.casefold() for name in names}) == len(names):
        return names
    digits = max(len(str(len(names))), 3)
    return [f"{number:0{digits}}{ending}" for number, ending in enumerate(endings, 1)]


def _entry(name: str) -> zipfile.ZipInfo:
    """A ZIP entry with a fixed date, so that the same book gives the same file."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16
    return entry


def _in_order(
    work: Callable[[int], _Page], numbers: Iterable[int], jobs: int
) -> Generator[_Page, None, None]:
    """The results in order, with only `jobs` of them begun at a time, so that few pages wait in memory."""
    begun: collections.deque[Future[_Page]] = collections.deque()
    with ThreadPoolExecutor(jobs) as pool:
        for number in numbers:
            begun.append(pool.submit(work, number))
            if len(begun) == jobs:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()


def _with_measures(comic_info: bytes, measures: list[dict[bytes, int]]) -> bytes:
    """ComicInfo.xml as it was, except for any sizes that it gives of its pages."""

    def corrected(page: re.Match[bytes]) -> bytes:
        if (number := int(page[1])) >= len(measures):
            return page[0]
        return _PAGE_MEASURE.sub(lambda old: b'%b="%d"' % (old[1], measures[number][old[1]]), page[0])

    return _PAGE_ELEMENT.sub(corrected, comic_info)
