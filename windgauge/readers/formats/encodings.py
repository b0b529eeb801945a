"""Which encoding a text file is in."""

import codecs
from collections.abc import Callable
from contextlib import suppress

import charset_normalizer

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "gb18030", "mac_roman", "cp850")


def unicode_form(start: bytes) -> str | None:
    """None where the bytes are in some code page."""
    for mark, name in MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = start[0:4000:2].count(0), start[1:4000:2].count(0)
    if max(even, odd) > len(start[:4000]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(start)
        return "utf-8"
    return None


def code_page(start: bytes, score: Callable[[str], object]) -> str:
    """The one in which the headings make most sense; between equals, the likelier text."""
    scores = {name: score(name) for name in CODE_PAGES}
    best = [name for name in CODE_PAGES if scores[name] == max(scores.values())]  # type: ignore[type-var]
    if best[:2] == ["cp1252", "gb18030"]:
        odd = b"\n".join([line for line in start.splitlines()[:-1] if not line.isascii()][:200])
        with suppress(UnicodeDecodeError):
            odd.decode("gb2312")  # common characters only, which Western text seldom gives
            if charset_normalizer.from_bytes(odd, cp_isolation=["gb18030"]):
                return "gb18030"
    return best[0]
