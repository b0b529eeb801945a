"""Which encoding a text file is in."""

import codecs
from collections.abc import Callable
from contextlib import suppress

import charset_normalizer

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "gb18030", "mac_roman", "cp850")
UTF16_SAMPLE_BYTES = 4000
CHINESE_SAMPLE_LINES = 200


def unicode_form(start: bytes) -> str | None:
    """The Unicode encoding of a file that starts with these bytes. None if it is a code page."""
    for mark, name in BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
    # In UTF-16, every other byte of Latin text is zero, and hardly any of the rest.
    sample = start[:UTF16_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 4 > 4 * min(even_zeros, odd_zeros):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(start)
        return "utf-8"
    return None


def code_page(start: bytes, score: Callable[[str], object]) -> str:
    """The code page in which the headings `score` best; between equals, the likelier text."""
    scores = {name: score(name) for name in CODE_PAGES}
    best = [name for name in CODE_PAGES if scores[name] == max(scores.values())]  # type: ignore[type-var]
    if best[:2] == ["cp1252", "gb18030"]:
        lines = [line for line in start.splitlines()[:-1] if not line.isascii()]
        non_ascii_text = b"\n".join(lines[:CHINESE_SAMPLE_LINES])
        with suppress(UnicodeDecodeError):
            non_ascii_text.decode(
                "gb2312"
            )  # common characters only, which Western text seldom gives
            if charset_normalizer.from_bytes(non_ascii_text, cp_isolation=["gb18030"]):
                return "gb18030"
    return best[0]
