"""Text files in the encodings that editors and shells give them."""

from __future__ import annotations

import codecs
import re

from .tokeniser import ParseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(data: bytes) -> str:
    """The text in UTF-8, in UTF-16 with or without a byte-order mark, or in UTF-32 with one."""
    for mark, encoding in _MARKS:  # noqa: B007  (The encoding is used after the loop.)
        if data.startswith(mark):
            data = data[len(mark) :]
            break
    else:
        # Mathematics is mostly ASCII, which has a zero for every other byte in UTF-16.
        even, odd = data[:200:2].count(0), data[1:200:2].count(0)
        wide = 8 * abs(even - odd) > len(data[:200])
        encoding = "utf-8" if not wide else "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        good = data[: error.start].decode(encoding)
        cause = (
            f"the byte {data[error.start]:#04x} is not {encoding.upper()}; save the file as UTF-8"
        )
        raise ParseError(cause, good, len(good)) from None
    if stray := re.search("[\0\x1b]", text):
        what = "a zero byte" if stray[0] == "\0" else "a terminal's escape code, as for a colour"
        raise ParseError(f"the text has {what}", text, stray.start())
    return text
