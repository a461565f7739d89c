"""A name can neither command a terminal nor reverse the figures beside it, and no script loses what it needs."""

import sys
import unicodedata

import pytest

import redalloc
from redalloc import Component, Problem, Resource, Subsystem, cli
from redalloc.errors import quoted, safe_text

PERSIAN = "پمپ\u200cها"
ENGINEER = "\U0001f469\U0001f3fd\u200d\U0001f527"
WALES = "\U0001f3f4\U000e0067\U000e0062\U000e0077\U000e006c\U000e0073\U000e007f"
HOSTILE = "a\x1b[2J\0\x9b\u202eb"
DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def harmful(text):
    """By Unicode's own tables."""
    return {
        each
        for each in set(text) - set("\n\t")
        if unicodedata.category(each) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(each) in DIRECTION_CONTROLS
    }


def test_of_all_characters_only_the_harmful_ones_go():
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    assert set(everything) - set(safe_text(everything)) == harmful(everything) | set("\ufffe\uffff")


@pytest.mark.parametrize("text", [PERSIAN, ENGINEER, WALES, "\u200fמשאבה 2", "Größe 水泵"])
def test_joiners_and_marks_stay(text):
    assert (safe_text(text, one_line=True), quoted(text)) == (text, f'"{text}"')


def test_a_control_leaves_a_mark_and_line_breaks_stay_unless_one_line_is_asked_for():
    assert safe_text(HOSTILE) == "a\ufffd[2J\ufffd\ufffdb"
    assert safe_text("a\r\nb\rc\td") == "a\nb\nc\td"
    assert safe_text("  a\r\nb\rc\td", one_line=True) == "  a b c d"


def test_an_error_is_safe_wherever_the_text_came_from(tmp_path):
    problem = Problem([Subsystem(HOSTILE)], [Resource(HOSTILE)])
    calls = [
        lambda: redalloc.solve(problem),
        lambda: problem.with_budget("Cost", 1),
        lambda: redalloc.load(tmp_path / "a\u202eb.csv"),
    ]
    for call in calls:
        with pytest.raises(redalloc.RedAllocError) as caught:
            call()
        assert not harmful(str(caught.value))


@pytest.mark.parametrize(
    ("command", "status"),
    [("solve", 0), ("evaluate", 0), ("solve --budget {}=0", 3), ("curve --resource {}", 0), ("curve --resource x", 2)],
)
def test_no_command_prints_a_harmful_character(command, status, tmp_path, capsys):
    part = Component(HOSTILE, reliability=0.9, use={HOSTILE: 1})
    problem = Problem([Subsystem(HOSTILE, [part])], [Resource(HOSTILE, 3, HOSTILE)], title=HOSTILE)
    redalloc.save(problem, path := tmp_path / "names.redalloc")
    verb, *flags = command.format(HOSTILE).split()
    assert cli.main([verb, str(path), *flags]) == status
    printed = "".join(capsys.readouterr())
    assert "[2J" in printed and not harmful(printed)
