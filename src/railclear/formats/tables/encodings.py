"""The encoding of a text file.

Statistical detectors need prose. A table has a few names at most, so each code page is judged by whether its
letters spell words of one language.
"""

import codecs
import re
from itertools import pairwise

_CODE_PAGES = ("cp1252", "cp1250", "cp850", "cp852", "mac_roman")
_CONSONANT = "[bcdfghjklmnpqrstvxz]"
_ALPHABETS = {
    "German": "[äöüßé]",
    "Nordic": "[æøåäöé]",
    "French": f"[éàâêîôûùçëïœ]|(?<![aeo])è(?={_CONSONANT}{{1,2}}e|s\\b)",
    "Italian": f"(?:(?<={_CONSONANT})|\\b)[àèéìòù]\\b",
    "Spanish": "[áéíóúñü]",
    "Slovenian and Croatian": "[čšžćđ]",
    "Czech and Slovak": "[áäčďéěíľňóôřšťúůýž]",
    "Polish": "[ąćęłńóśźż]",
    "Hungarian": "[áéíóöőúüű]",
}
_SIGNS = re.compile(r"[\xa0–—’°]|(?<![a-z])[‘“„«»§±×€‰µø]|[²³“”«»](?![a-z])", re.IGNORECASE)
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
_MOST_WORDS = 200


def encodings_of(data: bytes) -> tuple[str, ...]:
    """Those that it may have, the likeliest first."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 3 > head[1 - start :: 2].count(0):
            return (encoding,)
    try:
        data.isascii() or data.decode("utf-8")
    except UnicodeDecodeError as error:
        near = data[max(error.start - 2, 0) : error.start + 1_000_000]
        words = b" ".join(list(dict.fromkeys(_WORD_BEYOND_ASCII.findall(near)))[:_MOST_WORDS])
        return tuple(sorted(_CODE_PAGES, key=lambda page: _misspellings(words.decode(page, "replace"))))
    return ("utf-8",)


def _misspellings(words: str) -> int:
    capitals_within = sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(words))
    words = _SIGNS.sub(" ", words).lower()
    foreign = (re.findall(r"[^\0-\x7f]", re.sub(letters, "a", words)) for letters in _ALPHABETS.values())
    return capitals_within + min(map(len, foreign))
