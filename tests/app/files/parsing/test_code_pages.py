import pytest

from facetwise.app.files.parsing.tables.source import Source


@pytest.mark.parametrize(
    ("word", "page", "named"),
    [
        ("温度", "gbk", "simplified Chinese"),
        ("甲醇,乙醇,催化剂", "gbk", "simplified Chinese"),
        ("框减勾患,crème", "gbk", "simplified Chinese"),
        ("盐", "gbk", "simplified Chinese"),
        # Much of this is valid UTF-8 by chance.
        ("水浴,时间,压强", "gbk", "simplified Chinese"),
        ("溫度", "cp950", "traditional Chinese"),
        ("甲醇,乙醇,催化劑", "cp950", "traditional Chinese"),
        ("エタノール,触媒", "cp932", "Japanese"),
        ("에탄올,촉매", "cp949", "Korean"),
        ("Температура,растворитель", "cp1251", "Windows-1251"),
    ],
)
def test_a_guessed_code_page_is_named_with_a_word_as_it_was_read(word, page, named):
    source = Source(f"{word},x\n1,2\n".encode(page))
    assert source.rows(None)[0].cells == [*word.split(","), "x"]
    assert named in source.warnings[0]
    assert f"“{word.partition(',')[0]}”" in source.warnings[0]


def test_western_accents_are_no_guess():
    source = Source("Größe (µm),Concentração,T (°C),Määrä\n1,2,3,4\n".encode("cp1252"))
    assert (source.rows(None)[0].cells[1], source.warnings) == ("Concentração", [])
