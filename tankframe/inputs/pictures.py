"""Photographs and logos, made fit to be sent: upright, scaled down, and with nothing of their files but the pixels."""

import hashlib
import io
from pathlib import Path

from PIL import Image, ImageOps

from tankframe.inputs.files import read_bytes
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sections import Picture

MOST_BYTES, MOST_PIXELS = 30_000_000, 64_000_000
# Only a JPEG can be decoded at a part of its size.
_MOST_DECODED = 24_000_000
# In pixels, of the longer side. A photograph is printed about 85 mm wide.
_PHOTOGRAPH_SIZE, _LOGO_SIZE = 1200, 600
# Some of Pillow's other readers start programs.
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF")


def read_picture(path: Path, *, is_logo: bool = False) -> Picture:
    return picture_of(read_bytes(path, MOST_BYTES), str(path), is_logo=is_logo)


def picture_of(content: bytes, name: str, *, is_logo: bool = False) -> Picture:
    """A logo keeps its sharp edges, as a PNG. `name` is the file's, for errors."""
    size, kind = (_LOGO_SIZE, "png") if is_logo else (_PHOTOGRAPH_SIZE, "jpeg")
    try:
        with Image.open(io.BytesIO(content), formats=_FORMATS) as image:
            count = image.width * image.height
            image.draft(None, (size, size))
            if count > MOST_PIXELS or (image.format not in ("JPEG", "MPO") and count > _MOST_DECODED):
                raise Image.DecompressionBombError
            if image.mode in ("RGB", "L"):
                image.thumbnail((size, size))
            pixels = _on_white(ImageOps.exif_transpose(image), size)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        fix = f"Scale it down: the limit is {MOST_PIXELS / 1e6:g} million for a JPEG, and else {_MOST_DECODED / 1e6:g}."
        raise InputError(Problem("the picture has too many pixels", fix, name)) from None
    # Pillow's decoders raise errors of many kinds on a damaged file.
    except Exception:
        message = f"the picture is damaged, or is none of {', '.join(_FORMATS)}"
        raise InputError(Problem(message, "Save it again as a JPEG or a PNG.", name)) from None
    stream = io.BytesIO()
    pixels.save(stream, kind, quality=82)
    return Picture(stream.getvalue(), kind, *pixels.size, hashlib.sha256(content).hexdigest())


def _on_white(image: Image.Image, size: int) -> Image.Image:
    """A new image, which has none of the old one's metadata."""
    if image.mode.startswith("I"):
        # Pillow would clip 16 bits of grey to white.
        image = image.convert("I").point(lambda level: level / 256).convert("L")
    image = image.convert("RGBA")
    image.thumbnail((size, size))
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    return paper
