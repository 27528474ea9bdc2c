"""Decoding users' files."""

import codecs
import re

from tankframe.kernel.errors import InputError, Problem

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, file: str) -> tuple[str, str | None]:
    """A file's text with plain line ends, and a warning if its code page had to be guessed."""
    encoding, warning = _unicode_encoding(content), None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        guess = None if encoding else _code_page(content)
        if guess is None:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(Problem("this is not readable text", "Save it as UTF-8.", file, line)) from None
        text = content.decode(guess, errors="replace")
        warning = f"{file} is not in UTF-8, and was read as {guess}. If names look wrong, save it as UTF-8."
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(Problem("this is not a text file", "Check that it is the right file.", file))
    return re.sub(r"\r+\n|\r", "\n", text), warning


def _unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives; or UTF-16, which shows in its many zero bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    zeros_at_even = head[::2].count(0)
    zeros_at_odd = head[1::2].count(0)
    if max(zeros_at_even, zeros_at_odd) > len(head) / 10:
        return "utf-16-le" if zeros_at_odd > zeros_at_even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str | None:
    # Cyrillic words are runs of high bytes; Western accents and signs stand alone.
    lines = [line for line in content[:200_000].splitlines() if re.search(rb"[\x80-\xff]{3}", line)]
    if not lines:
        return "cp1252"
    from charset_normalizer import from_bytes

    guesses = from_bytes(b"\n".join(dict.fromkeys(lines)), cp_isolation=["cp1251", "cp866"], threshold=1)
    # Short samples mislead the statistics, so let the count of Cyrillic letters decide between the guesses.
    best = max(guesses, key=lambda guess: len(re.findall("[А-яІіЇїЄє]", str(guess))), default=None)
    return best.encoding if best else "cp1251"
