import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.files.yaml_tree import parse_yaml


def plain(node):
    content = node.content
    if isinstance(content, dict):
        return {key: plain(value) for key, value in content.items()}
    return content if isinstance(content, str) else [plain(item) for item in content]


def parse(tmp_path, content):
    path = tmp_path / "file.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return plain(parse_yaml(path))


def test_scalars_stay_as_typed(tmp_path):
    typed = ["no", "on", "010", "1.10", "null", "1:30", "2024-01-31"]
    assert parse(tmp_path, f"[{', '.join(typed)}]") == typed


def test_a_merge_gives_defaults_and_in_quotes_is_a_name(tmp_path):
    found = parse(tmp_path, "a: &base {x: 1, y: 2}\nb: {y: 3, <<: *base}\nc: {'<<': 4}")
    assert (found["b"], found["c"]) == ({"x": "1", "y": "3"}, {"<<": "4"})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_in_any_encoding_with_windows_line_ends(tmp_path, encoding):
    assert parse(tmp_path, "a: bäke\r\nb: 2\r\n".encode(encoding)) == {"a": "bäke", "b": "2"}


def test_accents_stored_apart_are_joined(tmp_path):
    assert parse(tmp_path, "[ba\N{COMBINING DIAERESIS}ke]") == ["bäke"]


def test_a_code_page_matters_only_outside_comments(tmp_path):
    assert parse(tmp_path, "a: 1  # 5 °C".encode("cp1252")) == {"a": "1"}
    with pytest.raises(InputError, match=r":2: .* legacy code page; save the file as UTF-8"):
        parse(tmp_path, "a: 1\nb: bäke".encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "the file is empty"),
        ("a:\n\t- 1\n", ":2: .*indent with spaces"),
        ("a:\N{NO-BREAK SPACE}1\nb: 2\n", "no-break spaces"),
        ("a: 1\na: 2\n", ":2: the key 'a' appears twice"),
        ("a: 1\n---\nb: 2\n", "a second YAML document"),
        ("health: *driver\n", "quote a value that starts with"),
        ("a: &loop [*loop]\n", "unknown alias"),
        ("a: !!python/name:math.pi\n", "is not allowed"),
        ("[a]: 1\n", "a key must be plain text"),
        ("a: \x01\n", "not a YAML text file"),
    ],
)
def test_broken_yaml_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        parse(tmp_path, text)
