import pytest

from stsp.core.errors import InputError
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.limits import read_file
from stsp.system.reading.text import decode_text


def test_a_file_that_cannot_be_used_is_named_with_the_cause(tmp_path, monkeypatch):
    monkeypatch.setenv("STSP_MAX_FILE_MB", "1")
    for name, size in (("none", 0), ("full", 1_000_000), ("over", 1_000_001)):
        (tmp_path / name).write_bytes(b"x" * size)
    assert len(read_file(tmp_path / "full")) == 1_000_000
    causes = {"none": "is empty", "over": "limit of 1 MB", "lost": "no file", "": "is a folder"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_file(tmp_path / name)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        *(("Töölö 東京", code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(("Töölö 東京", code) for code in ("utf-16-le", "utf-16-be")),
        ("Café", "cp1252"),
        ("Hämeentie, São João, Größe, 60°10’, £5", "cp1252"),
        ("Аптека на Тверской улице, Красная площадь", "cp1251"),
        ("Łódź, Wrocław, Białystok, Świętokrzyska, Gdańsk", "cp1250"),
        ("東京駅の前にあるコンビニ, 新宿の郵便局", "cp932"),
    ],
)
def test_text_is_decoded(names, encoding):
    text = f"lat,lon,name\r\n60.1,24.9,{names}"
    assert decode_text(text.encode(encoding)) == text


def test_json_is_read_in_any_encoding_up_to_the_depth_limit():
    assert parse_json('{"ä": [1.5]}'.encode("utf-16"), "a.json") == {"ä": [1.5]}
    assert parse_json(b"[" * 32 + b"]" * 32, "a.json")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "is empty"),
        (b"hello", "not valid JSON"),
        (b'{"a": 1,\n "b" 2, "c": 3}', "line 2, column 6"),
        (b"[NaN]", "NaN"),
        (b'{"a": 1e999}', "infinity"),
        (b'["\\ud800"]', "broken"),
        (b"9" * 5000, "too many digits"),
        (b"[" * 33 + b"]" * 33, "32 levels"),
        (b"[" * 100_000, "32 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_json_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(data, "a.json")


def test_json_cut_anywhere_is_called_cut():
    data = '{"name": "T\\u00f6ölö", "on": false, "at": [-1.5e3, null]}'.encode()
    for end in range(1, len(data)):
        with pytest.raises(InputError, match="cut short"):
            parse_json(data[:end], "a.json")
