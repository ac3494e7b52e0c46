"""The files of data/published/claims, and the mistakes that an editor can make in one."""

import re
import shutil
import tomllib

import pandas as pd
import pytest

from lifelib.papers import entries
from lifelib.papers.claims import Beside

FILE = """
[sources]
ours.text = "our tables"
causes = { text = "deaths by cause", if_missing = "No causes were given." }

[phrases]
rounded = "He rounds it."

[printed]
line = { slope = 0.25 }

[tables.1]
title = "Table 1."
caption = "The slope. {rounded}"

[[claim]]
name = "rise"
title = "It rises"
summary = '''
By {slope:.2f}
a year.'''

[[claim.entry]]
item = "By cause"
kind = "tally"
figure = "fig-2"
data = "causes"
test = "by_cause"
published = "all"
note = "Each must rise."

[[claim.entry]]
item = "The slope"
kind = "number"
decides = true
figure = "fig-1"
data = "ours"
test = "slope"
published = "{line[slope]}"
rule = "coefficient"
if_differs = "Our guess: revised data."
"""
COLUMN = Beside(pd.Series([1.0]), pd.Series([1.0]))
VALUES = {"slope": 0.26, "by_cause": None, "counts": [3, 0], "nothing": [], "column": COLUMN}


@pytest.fixture
def paper(tmp_path, monkeypatch):
    shutil.copy(entries.FOLDER / "rules.toml", tmp_path)
    monkeypatch.setattr(entries, "FOLDER", tmp_path)
    (path := tmp_path / "paper.toml").write_text(FILE, "utf-8")
    return path


def test_the_deciding_entry_comes_first_and_sets_the_verdict(paper):
    close, far = (entries.judged("paper", rise=VALUES | {"slope": b}) for b in (0.26, 0.3))
    assert close[["item", "verdict", "reason"]].to_numpy().tolist() == [
        ["The slope", "close", "The gap is 0.010."],
        ["By cause", "unavailable", "No causes were given."],
    ]
    assert set(close["summary"]) == {"By 0.26 a year."} and set(close["claim_verdict"]) == {"close"}
    assert far["reason"][0] == "The gap is 0.050. Our guess: revised data."
    assert set(far["claim_verdict"]) == {"differs"}


def test_a_file_saved_on_windows_is_the_same(paper):
    before = entries.judged("paper", rise=VALUES)
    paper.write_bytes(FILE.replace("\n", "\r\n").encode("utf-8-sig"))
    assert entries.judged("paper", rise=VALUES).equals(before)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"It rises"', '"It rises', "(at line 18, column"),
        ("[sources]", "[source]", "no key 'source'; use one of sources"),
        ("[[claim]]", "[claim]", "'claim' must be of type list"),
        ('ours.text = "our', 'ours = "our', "should be a table with the keys: text"),
        ("if_missing", "basis", "no basis 'No causes were given.'; use one of data, own, other"),
        ('name = "rise"', 'name = "fall"', "claim 'It rises': there is no claim 'fall'"),
        ("{slope:.2f}", "{slop:.2f}", "KeyError('slop')"),
        ("decides = true", "", "must have 'decides = true'"),
        ("decides = true", 'decides = "no"', "entry 'The slope': 'decides' must be of type bool"),
        ("decides =", "decide =", "entry 'The slope': there is no key 'decide'"),
        ('"number"', '"numbr"', "no kind 'numbr'"),
        ('figure = "fig-1"', "", "'figure' is missing"),
        ('data = "ours"', 'data = "our"', "no source 'our'; use one of ours, causes"),
        ('"coefficient"', '"rate"', "no rule 'rate'; use one of years"),
        ('test = "slope"', 'test = "slop"', "no value 'slop'; use one of"),
        ('test = "slope"', 'test = "column"', "a number cannot test column"),
        ('test = "slope"', 'test = "by_cause"', "a number cannot test by_cause"),
        ('test = "by_cause"', 'test = "counts"', "true or false, not [3 0]"),
        ('test = "by_cause"', 'test = "nothing"', "one or more values"),
        ('"{line[slope]}"', "0.25", "'published' must be of type str"),
        ('"{line[slope]}"', '"0,25"', "write the number in digits"),
    ],
)
def test_a_mistake_is_named_with_its_place(paper, old, new, cause):
    assert FILE.count(old) == 1
    paper.write_text(FILE.replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=f"^paper.toml: .*{re.escape(cause)}"):
        entries.judged("paper", rise=VALUES)


def test_printed_numbers_captions_and_rules(paper):
    assert entries.printed("paper", "line", "slope") == 0.25
    assert entries.title_and_caption("paper", "1") == ("Table 1.", "The slope. He rounds it.")
    paper.write_text(FILE.replace("0.25", '"0.25"'), "utf-8")
    paper.with_stem("rules").write_text('[age]\nquantity = "An age"\ntext = "2 years"', "utf-8")
    for call, cause in [
        (lambda: entries.printed("paper", "line", "slope"), "line.slope as a number"),
        (lambda: entries.printed("paper", "line", "level"), "no printed number 'level'"),
        (lambda: entries.title_and_caption("paper", "2"), "paper.toml: there is no table '2'"),
        (lambda: entries.printed("other"), "other.toml: .*No such file"),
        (entries.rules, "rules.toml: 'gap' is missing"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


def test_every_caption_can_be_filled_in():
    files = {path.stem: path.read_text("utf-8") for path in entries.FOLDER.glob("*.toml")}
    tables = [(name, k) for name in files for k in tomllib.loads(files[name]).get("tables", {})]
    assert len(tables) > 10
    assert all(entries.title_and_caption(*table)[1].endswith(".") for table in tables)
