"""Turn bytes into text. This is the only place where the encoding of a table or a layer is guessed."""

import re
from itertools import islice
from typing import NamedTuple

from geotool.base.errors import InputError
from geotool.base.messages import advice, option

# The Unicode forms and the Windows pages. If chardet is offered Big5 too, it takes many Western tables for that.
_ENCODINGS = (
    "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be",
    "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp932", "cp949",
    "gb18030",
)  # fmt: skip
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]{0,15}[^\0-\x7f][^\0-@\[-`{-\x7f]{0,15}")
_SHOWN_WORDS = 5


class Decoded(NamedTuple):
    text: str
    encoding: str
    warnings: list[str]


def guess_encoding(raw: bytes) -> str:
    """Return the encoding that chardet finds likeliest. ASCII is a part of UTF-8, and is named so."""
    if raw.isascii() and b"\0" not in raw:  # a zero would be a sign of UTF-16
        return "utf-8"
    import chardet  # late, since the default run reads no file of the user's

    guess = chardet.detect(raw, max_bytes=len(raw) + 1, include_encodings=_ENCODINGS, compat_names=False)["encoding"]
    return "utf-8" if guess in (None, "ascii", "utf-8-sig") else str(guess)


def guess_warnings(raw: bytes, encoding: str) -> list[str]:
    """Return a warning that shows some words as a guessed code page reads them. Unicode needs none."""
    if encoding.startswith("utf"):
        return []
    lines = (line for line in raw.decode(encoding, "replace").split("\n") if not line.isascii())
    words = dict.fromkeys(_WORD_BEYOND_ASCII.findall("\n".join(islice(lines, 100))))
    examples = ", ".join(map(repr, islice(words, _SHOWN_WORDS)))
    remedy = advice(f"If that is wrong, give {option('encoding')}.")
    return [f"The encoding was guessed as {encoding}, which gives {examples}. {remedy}"]


def decode(raw: bytes, source: str, encoding: str | None) -> Decoded:
    """Return the text with plain line ends. If no encoding is given, it is guessed."""
    used = encoding or guess_encoding(raw)
    try:
        text = raw.decode(used)
    except UnicodeDecodeError as error:
        line = (raw.count(b"\n", 0, error.start) or raw.count(b"\r", 0, error.start)) + 1
        raise InputError(
            f"{source}, line {line}: a character is not {used}. Retype it, or give {option('encoding')}."
        ) from None
    except (UnicodeError, LookupError):
        raise InputError(f"{source} is not text in {used}. Save it as UTF-8, or give {option('encoding')}.") from None
    text = text.removeprefix("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source} is not a table that can be read. Save it as CSV, Excel or GeoPackage.")
    if "\r" in text:
        text = re.sub("\r\r?\n|\r", "\n", text)
    return Decoded(text, used, [] if encoding else guess_warnings(raw, used))
