"""Taking previews out of metadata. One that outlived a crop would still show what was cut off."""

import dataclasses
import re

from viewer.images.metadata import iptc
from viewer.images.metadata.exif import Directory, Field, FieldType, Tag
from viewer.images.metadata.record import Metadata, Note

_PHOTOSHOP_TAG = 34377  # in a TIFF
_PHOTOSHOP_SEGMENT = b"\xed"  # in a JPEG
_PHOTOSHOP_PREVIEWS = (1033, 1036, 1058, 1059, 1060)  # two thumbnails, and copies of EXIF and XMP with theirs
_IPTC_PREVIEW = 202
_LONGEST_SEGMENT = 65533 - len(iptc.PHOTOSHOP_MARK)
_EXTENDED_XMP = b"http://ns.adobe.com/xmp/extension/\0"  # Phones keep depth maps and unblurred copies there.
_COMMENT_SEGMENT = b"\xfe"
_SMALLEST_PREVIEW = 16 * 16  # values
# Long tags whose meaning is known: XMP, IPTC, Photoshop's, the user's comment and Windows' texts.
_UNDERSTOOD = {Tag.XMP, Tag.IPTC, _PHOTOSHOP_TAG, 37510, *range(40091, 40096)}

# Some cameras spoil the first byte of the JPEG in their maker's note, so the search starts at the second.
# It takes in the start of the first segment too, since three bytes would occur in numbers by chance.
_PICTURE = re.compile(
    rb"\xd8\xff(?:\xdb\0[\x43\x84\xc5]|[\xe0-\xef\xfe]..[A-Za-z]{3}|\xc4[\0\1].[\0\1]|\xc0\0[\x0b\x11]\x08)"
    rb"|\x89PNG\r\n",
    re.DOTALL,
)
_PICTURE_AS_TEXT = re.compile(r"ffd8ff[c-f]|/9j/[42]|iVBORw0K")  # in hexadecimal, or in base 64
_XMP_PREVIEWS = re.compile(
    rb"<(\w+:(?:Thumbnails|PageInfo|HasExtendedXMP))(?:\s[^<>]*)?(?<!/)>.*?(?:</\1>|\Z)"
    rb"|\s\w+:HasExtendedXMP=(['\"])\w*\2"
    rb"|(?:/9j/|iVBORw0K)(?:[\w+/=\s]|&#\w+;){64,}+",
    re.DOTALL,
)


def without_previews(metadata: Metadata) -> Metadata:
    """The metadata without any picture that lies in its tags, its XMP or its format's own blocks."""
    tags = metadata.exif
    exif = tags._replace(main=_clean_tags(tags.main), photo=_clean_tags(tags.photo), thumbnail={})
    xmp = _XMP_PREVIEWS.sub(b"", metadata.xmp)
    return dataclasses.replace(metadata, exif=exif, xmp=xmp, notes=_clean_notes(metadata.notes))


def without_private_blocks(metadata: Metadata) -> Metadata:
    """The metadata without the blocks that only their maker can read, if they have room for a picture.

    No search finds a preview that is uncompressed or enciphered, or a thermal camera's raw frame.
    """

    def readable(tags: Directory) -> Directory:
        return {
            tag: field
            for tag, field in tags.items()
            if tag in _UNDERSTOOD or not _has_room(field.values) or _is_text(tag, field)
        }

    exif = metadata.exif._replace(main=readable(metadata.exif.main), photo=readable(metadata.exif.photo))
    notes = tuple(
        note
        for note in metadata.notes
        if note.format != "JPEG"
        or note.kind == _COMMENT_SEGMENT
        or note.body.startswith(iptc.PHOTOSHOP_MARK)
        or not _has_room(note.body)
    )
    return dataclasses.replace(metadata, exif=exif, notes=notes)


def _has_room(values: bytes | tuple[float, ...]) -> bool:
    """Whether the values could hold a picture. Zeros do not count, since a blanked preview leaves those."""
    return len(values) - values.count(0) >= _SMALLEST_PREVIEW


def _is_text(tag: int, field: Field) -> bool:
    return field.kind == FieldType.TEXT and tag != Tag.MAKER_NOTE


def _clean_tags(tags: Directory) -> Directory:
    return {tag: _clean_field(tag, field) for tag, field in tags.items()}


def _clean_field(tag: int, field: Field) -> Field:
    data = field.values
    if not isinstance(data, bytes):
        return field
    if tag == _PHOTOSHOP_TAG:
        return field._replace(values=_clean_resources(data))
    return field._replace(values=_blanked(data)) if tag != Tag.XMP else field


def _blanked(data: bytes) -> bytes:
    """The data with zeros in place of its pictures. A maker's note holds offsets, so nothing may move."""
    if not (found := _PICTURE.search(data)):
        return data
    end = max(data.rfind(b"\xff\xd9"), data.rfind(b"IEND"))
    end = end + 2 if end > found.start() else len(data)  # A picture that is cut off still shows its top.
    return data[: found.start()] + bytes(end - found.start()) + data[end:]


def _clean_resources(block: bytes) -> bytes:
    kept = []
    for resource in iptc.resources(block):
        if resource.number == iptc.DATASETS:
            whole = resource.whole
            for number, contents in iptc.datasets(resource.contents):
                if number == _IPTC_PREVIEW:
                    whole = whole.replace(contents, bytes(len(contents)))
            kept.append(whole)
        elif resource.number not in _PHOTOSHOP_PREVIEWS and not _PICTURE.search(resource.contents):
            kept.append(resource.whole)
    return b"".join(kept)


def _clean_notes(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    photoshop = [note for note in notes if note.body.startswith(iptc.PHOTOSHOP_MARK)]
    others = [note for note in notes if not note.body.startswith((iptc.PHOTOSHOP_MARK, _EXTENDED_XMP))]
    # A large preview runs on through further segments of the same kind, in which nothing marks it.
    with_pictures = {note.kind for note in others if note.format == "JPEG" and _PICTURE.search(note.body)}
    kept = [
        note
        for note in others
        if note.kind not in with_pictures and not _PICTURE_AS_TEXT.search("".join(note.png_text()[1].split()))
    ]
    block = _clean_resources(b"".join(note.body.removeprefix(iptc.PHOTOSHOP_MARK) for note in photoshop))
    for start in range(0, len(block), _LONGEST_SEGMENT):
        kept.append(Note("JPEG", _PHOTOSHOP_SEGMENT, iptc.PHOTOSHOP_MARK + block[start:][:_LONGEST_SEGMENT]))
    return tuple(kept)
