"""Input past a limit is refused quickly, by a process that has little memory and time."""

import json
import os
import subprocess
import sys

import pytest

from rmpis_ros import limits
from support.models import ROOT, model_keys

# Processor seconds, unlike the clock, do not run out because the machine is busy.
CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from rmpis_ros.cli.main import main
for words in json.load(sys.stdin):
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        print(json.dumps([main(words), errors.getvalue()]), flush=True)
"""


def model(**changes):
    return json.dumps(model_keys(**changes))


def alias_bomb(template):
    lines = ["l0: &l0 {a: b}"]
    for level in range(1, 30):
        lines.append(f"l{level}: &l{level} " + template.format(", ".join([f"*l{level - 1}"] * 9)))
    return "\n".join(lines)


def largest_classes(sensors):
    """A short file for 256 classes, whose tables would be large."""
    classes = [f"c{index}" for index in range(limits.CLASSES)]
    return model(classes=classes, penalties="square.csv", sensors=sensors)


def numbered(count, **keys):
    return [{"name": f"s{index}"} | keys for index in range(count)]


MODELS = {
    "large file": ("#" * (limits.FILE_BYTES + 1), "limit of 16 MiB"),
    "alias bomb": (alias_bomb("[{}]"), "values, counting aliases"),
    "merge bomb": (alias_bomb("{{<<: [{}]}}"), "values, counting aliases"),
    "deep lists": ("[" * 100_000, "nest"),
    "deep blocks": ("- " * 100_000 + "x", "nested deeper"),
    "long name": (model(classes=["a", "b" * 100_000]), "limit of 1024 characters"),
    "many classes": (model(classes=list(range(5000))), "limit of 256"),
    "many sensors": (model(sensors=numbered(6000, groups=[])), "limit of 5,000"),
    "many symbols": (model(sensors=numbered(1, symbols=[*range(2000)], likelihood=[])), "1,024"),
    "many bins": (model(sensors=numbered(1, bins=[*range(2000)], likelihood=[])), "1024 symbols"),
    "huge tables": (largest_classes(numbered(4000, groups=[])), "for 256 classes"),
    "huge tables from files": (largest_classes(numbered(400, likelihood="wide.csv")), "limit of"),
    "large matrix": (model(penalties="large.csv"), "limit of 16 MiB"),
    "tall matrix": (model(penalties="tall.csv"), "more rows than the limit"),
    "endless matrix": (model(penalties="pipe.csv"), "there is no file"),
}
TABLES = {
    "long line": ("a,kind\n" + "1" * 5_000_000, "limit of 1,048,576 characters"),
    "many columns": ("a," * 50_000 + "kind\n", "limit of 20,000 columns"),
    "many columns of sensors": (",".join(map(str, range(6000))) + ",kind\n", "5,000 sensors"),
    "open quote": ('a,kind\n1,"x\n' + "2,y\n" * 1_000_000, "a quote is not closed"),
    "long label": ("a,kind\n1,x\n2," + "y" * 5000, "limit of 1024 characters"),
    "many labels": ("a,kind\n" + "".join(f"1,{n}\n" for n in range(300_000)), "256 classes"),
    "long run of spaces": ("a,kind\n1," + " " * 900_000 + "x\n", "fewer than two classes"),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The exit code and the message for each case, from one capped process."""
    folder = tmp_path_factory.mktemp("limits")
    (folder / "square.csv").write_text(("0," * 255 + "0\n") * 256)
    header = "".join(f",s{index}" for index in range(limits.SYMBOLS))
    rows = "".join(f"c{index}{',1' * limits.SYMBOLS}\n" for index in range(limits.CLASSES))
    (folder / "wide.csv").write_text(f"{header}\n{rows}")
    (folder / "large.csv").write_text("\n" * (limits.FILE_BYTES + 1))
    (folder / "tall.csv").write_text("1,2,3\n" * 1_000_000)
    os.mkfifo(folder / "pipe.csv")
    commands = {}
    for name, (content, _) in (MODELS | TABLES).items():
        (folder / name).write_text(content)
        fit = ["fit", name, "--label", "kind", "-o", "fitted.yaml"]
        commands[name] = ["select", name] if name in MODELS else fit
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps(list(commands.values())),
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    answers = done.stdout.splitlines()
    assert not done.returncode, f"it died on {list(commands)[len(answers)]}: {done.stderr}"
    return dict(zip(commands, map(json.loads, answers), strict=True))


@pytest.mark.parametrize("name", MODELS | TABLES)
def test_past_a_limit_comes_a_short_clear_refusal(results, name):
    code, message = results[name]
    assert code == 2
    assert (MODELS | TABLES)[name][1] in message
    assert len(message) < 400
