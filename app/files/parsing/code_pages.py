"""Which legacy code page a text is in, where nothing marks it."""

import re
from collections.abc import Iterable

import charset_normalizer

# The first bytes of each East Asian page's signs and everyday characters. Read by the wrong page, a text is full of
# rare ones. Korean comes first, as all its syllables are everyday Chinese too, and not the other way round.
_EVERYDAY = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xa6\xa8\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1-\xc6].",
}
_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950", "mac_roman", "cp850"]
# Temperature, time, yield, result, solvent, concentration and experiment.
_LAB_WORDS = [
    *("温度", "时间", "收率", "产率", "结果", "溶剂", "浓度", "实验"),
    *("溫度", "時間", "產率", "結果", "溶劑", "濃度", "實驗", "収率", "溶媒", "実験"),
    *("온도", "시간", "수율", "결과", "용매", "농도", "실험"),
]
# Western text has its accents among plain letters, and no use for these bytes.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]")
_PAIR_APART = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x81-\xfe][\x80-\xfe](?![A-Za-z])")
_MOSTLY = 0.75
EAST_ASIAN = {
    "gbk": "GBK (simplified Chinese)",
    "cp950": "Big5 (traditional Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
}


def find_code_page(sample: bytes, expected: Iterable[str]) -> tuple[str, bool]:
    """The page, and whether it is only a guess."""
    if page := _page_with(sample, [word.casefold() for word in expected if not word.isascii()][:200]):
        return page, False
    if page := _page_with(sample, _LAB_WORDS):
        return page, True
    is_western = not _NOT_WESTERN.search(sample)
    if is_western and not _PAIR_APART.search(sample):
        return "cp1252", False
    shares = {page: _everyday_share(sample, page) for page in _EVERYDAY}
    if max(shares.values()) >= (1 if is_western else _MOSTLY):
        return max(shares, key=shares.__getitem__), True
    best = None if is_western else charset_normalizer.from_bytes(sample, cp_isolation=_PAGES).best()
    return (best.encoding if best else "cp1252"), True


def page_name(page: str) -> str:
    return EAST_ASIAN.get(page) or page.replace("cp125", "Windows-125")


def _page_with(sample: bytes, words: list[str]) -> str | None:
    texts = {page: sample.decode(page, "replace").casefold() for page in _PAGES} if words else {}
    found = {page: sum(word in text for word in words) for page, text in texts.items()}
    return max(found, key=found.__getitem__) if any(found.values()) else None


def _everyday_share(sample: bytes, page: str) -> float:
    # The sample may end within a character.
    foreign = {c for c in sample.decode(page, "replace").removesuffix("\ufffd") if not c.isascii()}
    if not foreign or "\ufffd" in foreign:
        return 0
    everyday = re.compile(_EVERYDAY[page], re.DOTALL)
    return sum(everyday.fullmatch(c.encode(page, "replace")) is not None for c in foreign) / len(foreign)
