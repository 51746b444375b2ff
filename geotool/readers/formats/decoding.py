"""Turn bytes into text. This is the only place where the encoding of a table or a layer is guessed."""

import re
from itertools import islice
from typing import NamedTuple

from geotool.base.errors import InputError
from geotool.base.messages import advice, option

_WIDE_FORMS = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030")
_WORD_OF_ANOTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]{0,15}[^\0-\x7f][^\0-@\[-`{-\x7f]{0,15}")
_OPENING_BYTES = 2000
_SHOWN_WORDS = 5


class Decoded(NamedTuple):
    text: str
    encoding: str
    warnings: list[str]


def guess_encoding(raw: bytes) -> str:
    """Return UTF-8 if the bytes are valid in it or nearly so, and otherwise what chardet finds likeliest."""
    if b"\0" in raw[:_OPENING_BYTES].rstrip(b"\0"):
        sample = raw
        candidates: tuple[str, ...] = _WIDE_FORMS
    else:
        try:
            raw.decode("utf-8")
            return "utf-8"
        except UnicodeDecodeError as error:
            # chardet weighs only the first 16 kB, and a register's first accent may come later.
            sample = raw[max(error.start - _OPENING_BYTES, 0) :]
        text = raw[:2_000_000].decode("utf-8", "replace")
        if len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd"):
            return "utf-8"  # it is damaged, and a code page would garble all its sound accents
        # If it is offered Big5, it takes many Western tables for that.
        candidates = _OTHER_PAGES if _WORD_OF_ANOTHER_SCRIPT.search(sample) else ()

    import chardet  # late, since it takes a tenth of a second and most files are UTF-8

    guess = chardet.detect(
        sample, max_bytes=len(sample), include_encodings=(*_LATIN_PAGES, *candidates), compat_names=False
    )
    return guess["encoding"] or "cp1252"  # it names none for bytes that are not text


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
