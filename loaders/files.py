"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import IO

from navspan.errors import LimitError
from navspan.loaders.context import LoadContext
from navspan.loaders.foreign import refuse_binary

MAX_BYTES = 1 << 30
_BLOCK_BYTES = 4 << 20
_GZIP_MAGIC = b"\x1f\x8b"
_ALWAYS_UNPACKED = 64 << 20  # bytes, whatever the ratio
_MAX_RATIO = 200  # real data packs about 5 to 1, and a bomb 1,000 to 1

_MARKS = {  # the mark of UTF-32 begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w.-]+)", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08]")


def plain_name(context: LoadContext) -> str:
    """Return the file's name without a final .gz."""
    return re.sub(r"(?i)\.gz$", "", Path(context.origin).name)


def suffix(context: LoadContext) -> str:
    return Path(plain_name(context)).suffix.lower()


def read_bytes(context: LoadContext) -> bytes:
    """Read the content, unpacked if it is gzipped. The file is read once, so a pipe will do.

    The name "-" stands for standard input, and a folder for the first shapefile in it.
    """
    limit = context.option("max_bytes")
    try:
        with _opened(context.origin) as file:
            data = _at_most(limit or MAX_BYTES, file, context)
    except OSError as error:
        raise context.error(f"cannot be read: {error.strerror}") from None
    if not data.startswith(_GZIP_MAGIC):
        return data
    context.facts.append("gzipped")
    limit = limit or min(MAX_BYTES, max(_ALWAYS_UNPACKED, _MAX_RATIO * len(data)))
    try:
        return _at_most(limit, gzip.GzipFile(fileobj=BytesIO(data)), context)
    except (OSError, EOFError, zlib.error):
        raise context.error("the gzip data is damaged or cut short") from None


def _opened(path: str) -> AbstractContextManager[IO[bytes]]:
    if path == "-":
        return nullcontext(sys.stdin.buffer)
    if Path(path).is_dir():
        path = min(map(str, Path(path).glob("*.[sS][hH][pP]")), default=path)
    return open(path, "rb")


def _at_most(limit: int, file: IO[bytes] | BufferedIOBase, context: LoadContext) -> bytes:
    """Read all of a file, and refuse it as soon as it is over `limit` bytes."""
    blocks = []
    size = 0
    while block := file.read(_BLOCK_BYTES):
        blocks.append(block)
        size += len(block)
        if size > limit:
            raise LimitError(
                f"{context.origin}: the content is over the limit of {limit:,} bytes; "
                "raise it with --max-bytes"
            )
    return b"".join(blocks)


def check_unpacked(size: int, context: LoadContext) -> None:
    """Refuse an archive whose members have over --max-bytes together."""
    limit = context.option("max_bytes") or MAX_BYTES
    if size > limit:
        raise LimitError(f"{context.origin}: it unpacks to over {limit:,} bytes; see --max-bytes")


def decode(data: bytes, context: LoadContext) -> str:
    """Return the text, without a byte-order mark, in which a line feed ends each line.

    A carriage return before it is left in place, since in a quoted cell it is part of the text.
    """
    refuse_binary(data, context)
    if data.startswith(b"PK\x03\x04"):
        raise context.error("this is a zip archive or a workbook: unpack it, or save it as CSV")
    text = _decoded(data, context).lstrip("\ufeff").rstrip("\x1a")
    if _CONTROL.search(text, 0, 4096) or "\0" in text:
        raise context.error("this is binary data, or text that needs --encoding")
    if not text or text.isspace():
        raise context.error("the file is empty")
    return text if "\n" in text else text.replace("\r", "\n")


def read_text(context: LoadContext) -> str:
    return decode(read_bytes(context), context)


def _decoded(data: bytes, context: LoadContext) -> str:
    """Decode by --encoding, by a byte-order mark, as UTF-8, or else by a guess."""
    encoding = context.option("encoding") or _marked_encoding(data)
    # The option may have been meant for another file: of the same command, or of the last load.
    is_shared = context.is_side or "encoding" in context.earlier
    if is_shared and not data.isascii() and _is_utf8(data):
        encoding = "utf-8"
    if encoding is None:
        with suppress(UnicodeDecodeError):
            return data.decode()
        encoding = _unmarked_encoding(data, context)
    if encoding != "utf-8":
        context.facts.append(f"{encoding} (a guess)" if context.guessed_encoding else encoding)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        tried = "UTF-8 or cp1252" if context.guessed_encoding else encoding
        fault = f"the byte {data[error.start]:#04x} is not {tried} text; see --encoding"
        raise context.error(fault, line) from None
    except (LookupError, ValueError):
        raise context.error(f"there is no encoding {encoding!r}; see --encoding") from None


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return "\0" not in data.decode()
    return False


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that the first bytes show, if they show one."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that stands beside each ASCII character.
    start = data[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(start) // 4:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _unmarked_encoding(data: bytes, context: LoadContext) -> str:
    """Guess the encoding of bytes that are not valid UTF-8, but may be damaged UTF-8."""
    if declared := _DECLARED.match(data):
        return declared[1].decode()
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    context.guessed_encoding = 2 * damaged > not_ascii
    return "cp1252" if context.guessed_encoding else "utf-8"


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, stripped, each with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield number, line
