"""Text from people's files: read in any common encoding, and safe to show."""

import codecs
import locale
from pathlib import Path

from ik_codegen.support.errors import InputError

_MARKS = (  # UTF-32 first: its little-endian mark starts as UTF-16's does
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_END_OF_FILE = "\x1a"  # as DOS tools write it


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with `\\n` between its lines."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        cure = "Check the path."
        if path.parts[:1] == ("examples",):
            cure += " The manual's examples/ are in your clone of ik-codegen."
        raise InputError(f"cannot read {path}: {error.strerror}", cure) from None
    if len(data) > max_bytes:
        raise InputError(
            f"{path} is larger than the limit of {max_bytes // 1024:,} KiB",
            "Check that it is the right file.",
        )
    return text_of(data)


def text_of(data: bytes) -> str:
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix(_END_OF_FILE)


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    for encoding in ("utf-8", locale.getencoding(), "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"


def guessed_encoding(data: bytes) -> str | None:
    """The code page that it is read in, where nothing in it says which."""
    encoding = encoding_of(data)
    return None if encoding.startswith("utf") else encoding


def printable(text: str) -> str:
    """For a comment or a terminal, where a line break or an escape code would not stay text."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
