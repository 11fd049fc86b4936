"""Bits as people write them: plain, in groups, in brackets, with erasures, or in hexadecimal."""

import re

from rmq.errors import InputError

ERASURE = "?"
_PUNCTUATION = re.compile(r"[\s,_\[\]()]")
_HEX = re.compile(r"[0-9a-f]+", re.I)


def plain_digits(text: str, what: str) -> str:
    """One character for each bit of ``text``, which is 0, 1 or ``?`` for an erasure."""
    digits = _PUNCTUATION.sub("", text)
    if is_surely_hex(digits):
        return hex_to_digits(text)
    if wrong := re.search("[^01?]", digits):
        raise InputError(
            f"{wrong.group()!r} at position {wrong.start()} of the {what} is not a bit; "
            + ("write 0x before hexadecimal" if looks_like_hex(digits) else "use 0 and 1")
        )
    return digits


def hex_to_digits(text: str) -> str:
    """Four bits for each digit, the highest first."""
    digits = _PUNCTUATION.sub("", re.sub(r"\b0[xX]", "", text))
    if not _HEX.fullmatch(digits):
        raise InputError(f"{text[:24]!r} is not hexadecimal; use the digits 0 to 9 and a to f")
    return f"{int(digits, 16):0{4 * len(digits)}b}"


def looks_like_hex(text: str) -> bool:
    """Whether ``text`` is all hexadecimal digits, with a letter among them."""
    return _HEX.fullmatch(text) is not None and not text.isdecimal()


def is_surely_hex(text: str) -> bool:
    """With the prefix 0x; or long, with digits and letters, and too unlike bits to be a typo."""
    if text[:2].lower() == "0x":
        digits = text[2:].lower().replace("0x", "").replace("_", "")
        return _HEX.fullmatch(digits) is not None
    is_mostly_bits = 2 * (text.count("0") + text.count("1")) >= len(text)
    return len(text) >= 8 and not is_mostly_bits and looks_like_hex(text) and not text.isalpha()
