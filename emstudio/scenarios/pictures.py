"""The pictures that a lesson carries, and their limits."""

import io
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

from emstudio.errors import InputError, located
from emstudio.scenarios.package import Package

if TYPE_CHECKING:
    from PIL.Image import Image

FOLDER = "pictures/"
MOST_PICTURES, MOST_BYTES, LONGEST_SIDE = 100, 5 * 10**6, 4096
KEPT_SIDE = 1920
"""A larger picture is shrunk to this when it is added in the window."""
MOST_ADDED_PIXELS = 64 * 10**6
_ENDINGS = {"PNG": ".png", "JPEG": ".jpg"}


def read_pictures(package: Package, folder: str) -> dict[str, bytes]:
    """By the names that pages know them by. What they hold is checked with the page."""
    names = package.names_in(folder + FOLDER)
    names = [name for name in names if name.lower().endswith((*_ENDINGS.values(), ".jpeg"))]
    if len(names) > MOST_PICTURES:
        raise InputError(f"A lesson can have at most {MOST_PICTURES} pictures.")
    pictures = {}
    for name in names:
        with located(name):
            if package.size(name) > MOST_BYTES:
                raise InputError(f"A picture can have at most {MOST_BYTES // 10**6} MB.")
            pictures[name.removeprefix(folder)] = package.read(name)
    return pictures


@lru_cache(maxsize=4)
def decoded(raw: bytes) -> "Image":
    """Upright, as RGBA in sRGB. Its size is checked before any pixel is unpacked."""
    image = _opened(raw)
    if max(image.size) > LONGEST_SIDE:
        raise InputError(f"A picture can be at most {LONGEST_SIDE:,} pixels wide and tall.")
    return _upright(image)


def fit_to_carry(raw: bytes, side: int = KEPT_SIDE) -> tuple[bytes, str]:
    """Return a file of its visible pixels alone, within the limits, and that file's ending."""
    from PIL import Image

    image = _opened(raw)
    form = "PNG" if image.format == "PNG" else "JPEG"
    if image.width * image.height > MOST_ADDED_PIXELS:
        raise InputError(f"It has more than {MOST_ADDED_PIXELS // 10**6} million pixels.")
    image = _upright(image)
    # What was rubbed out to transparency often still has its colours.
    is_seen = image.getchannel("A").point(lambda alpha: 255 if alpha else 0)
    image = Image.composite(image, Image.new("RGBA", image.size), is_seen)
    while True:
        image.thumbnail((side, side))
        file = io.BytesIO()
        pixels = image if form == "PNG" else image.convert("RGB")
        pixels.info = {}
        pixels.save(file, form, quality=88)
        if file.tell() <= MOST_BYTES:
            return file.getvalue(), _ENDINGS[form]
        side = side * 3 // 4


def _opened(raw: bytes) -> "Image":
    from PIL.JpegImagePlugin import JpegImageFile  # slow to import
    from PIL.PngImagePlugin import PngImageFile

    try:
        return (PngImageFile if raw.startswith(b"\x89PNG") else JpegImageFile)(io.BytesIO(raw))
    except Exception:  # damage shows itself in many ways
        raise InputError("It is no PNG or JPEG picture, or it is damaged.") from None


def _upright(image: "Image") -> "Image":
    from PIL.ImageOps import exif_transpose

    try:
        if image.mode.startswith("I"):  # 16 bits of grey would be clipped to white
            image = image.point(lambda grey: grey / 257)
        return _in_srgb(exif_transpose(image))
    except Exception:
        raise InputError("The picture is damaged.") from None


def _in_srgb(image: "Image") -> "Image":
    """The profile is applied here, as it is dropped with the rest of the metadata."""
    plain = image.convert("RGBA")
    if profile := image.info.get("icc_profile"):
        from PIL import ImageCms

        own = image.convert({"LA": "L", "L": "L", "I": "L", "CMYK": "CMYK"}.get(image.mode, "RGB"))
        with suppress(ImageCms.PyCMSError):  # a browser ignores a damaged profile too
            srgb = ImageCms.createProfile("sRGB")
            if made := ImageCms.profileToProfile(own, io.BytesIO(profile), srgb, outputMode="RGB"):
                made.putalpha(plain.getchannel("A"))
                return made
    return plain
