"""Decodes pictures."""

import io

from PIL import Image

from globe.formats.reading import FormatError

# Pillow also knows formats whose decoders run other programs.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "ICO", "TGA")


def decode_image(data: bytes, mode: str = "RGBA") -> Image.Image:
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            return image.convert(mode)
    except Image.DecompressionBombError as error:
        raise FormatError("the picture is too large") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise FormatError("not a picture that can be read") from error
