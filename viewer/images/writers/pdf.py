"""PDF, with each page as one JPEG. Pillow's writer would hold all pages at once, and writes no profile."""

from collections.abc import Iterator
from typing import BinaryIO

from PIL.PdfParser import IndirectReference, PdfDict, PdfName, PdfParser

from viewer.images.metadata import xmp
from viewer.images.metadata.record import Metadata
from viewer.images.writers.labels import Page
from viewer.images.writers.pillow import by_pillow

_POINTS = 72  # in an inch


def pdf(pages: Iterator[Page], file: BinaryIO) -> None:
    document = PdfParser(f=file, mode="w+b")
    document.start_writing()
    document.write_header()
    tree = document.next_object_id(0)
    written: list[IndirectReference] = []
    profiles = {}  # Each is written once, however many pages have it.
    catalog = {}
    for pixels, label in pages:
        if not written:
            document.info.update(_information(label.metadata))
            if label.metadata.xmp:
                kind = {"Type": PdfName("Metadata"), "Subtype": PdfName("XML")}
                catalog["Metadata"] = document.write_obj(None, stream=label.metadata.xmp, **kind)
        height, width, channels = pixels.shape
        profile = label.profile(pixels)
        if profile and profile not in profiles:
            profiles[profile] = [PdfName("ICCBased"), document.write_obj(None, stream=profile, N=channels)]
        image = document.write_obj(
            None,
            stream=by_pillow("JPEG", pixels, quality=label.quality or 95, subsampling=0),
            Type=PdfName("XObject"),
            Subtype=PdfName("Image"),
            Width=width,
            Height=height,
            Filter=PdfName("DCTDecode"),
            BitsPerComponent=8,
            ColorSpace=profiles[profile]
            if profile
            else PdfName("DeviceRGB" if channels > 1 else "DeviceGray"),
        )
        across, down = label.dpi or (_POINTS, _POINTS)
        size = round(width * _POINTS / across, 6), round(height * _POINTS / down, 6)
        page = document.write_obj(
            None,
            Type=PdfName("Page"),
            Parent=tree,
            MediaBox=[0, 0, *size],
            Resources=PdfDict(XObject=PdfDict(image=image)),
            Contents=document.write_obj(None, stream=b"q %f 0 0 %f 0 0 cm /image Do Q\n" % size),
        )
        written.append(page)
    document.write_obj(tree, Type=PdfName("Pages"), Count=len(written), Kids=written)
    document.write_xref_and_trailer(document.write_obj(None, Type=PdfName("Catalog"), Pages=tree, **catalog))


def _information(metadata: Metadata) -> dict[str | bytes, str]:
    said = {name: ", ".join(xmp.texts(element)) for name, element in metadata.properties().items()}
    texts = {
        "Title": said.get("dc:title"),
        "Author": metadata.author,
        "Subject": "; ".join(filter(None, (said.get("dc:description"), metadata.copyright))),
        "Keywords": said.get("dc:subject"),
        "Creator": metadata.camera,
        "CreationDate": f"D:{metadata.taken:%Y%m%d%H%M%S}" if metadata.taken else None,
    }
    return {name.encode(): text for name, text in texts.items() if text}
