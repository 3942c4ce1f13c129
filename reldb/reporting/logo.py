"""Converting an organisation's logo to a small PNG."""

from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps

from reldb.errors import ReldbError
from reldb.reporting.settings import Logo

_FORMATS = ("PNG", "JPEG", "GIF", "BMP")
_LARGEST = (1100, 300)  # 600 dots an inch at the size it is printed
_MOST_PIXELS = 50_000_000


def read_logo(path: Path) -> Logo:
    if not path.is_file():
        raise ReldbError("report.no-logo", path=path)
    return Logo(path.name, logo_png(path.read_bytes()))


def logo_png(picture: bytes) -> bytes:
    output = BytesIO()
    try:
        with Image.open(BytesIO(picture), formats=_FORMATS) as opened:
            if opened.width * opened.height > _MOST_PIXELS:
                raise ValueError("too many pixels")
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ReldbError("report.bad-logo", most=_MOST_PIXELS // 10**6) from None
    image.thumbnail(_LARGEST)
    # Only the pixels are kept: a picture's metadata may hold an author's name or a place.
    Image.frombytes("RGBA", image.size, image.tobytes()).save(output, "PNG")
    return output.getvalue()
