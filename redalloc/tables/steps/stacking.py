"""The step for alternatives that stand side by side: each repeat of a group of columns becomes rows of its own."""

import re

from redalloc.errors import FileError
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import is_blank, is_number
from redalloc.tables.cells.sheet import Cell, Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.hints import failure_hint, names_a_resource, says
from redalloc.tables.meaning.labels import label_kind
from redalloc.tables.meaning.layout import Answer, Column, Layout
from redalloc.tables.vocabulary import hint, split_unit, words

_WIDEST = 12


def _stem(header: str) -> str:
    """Without what numbers its group, as in "R1" or "Option 2 cost"."""
    name, unit = split_unit(header)
    if found := hint("option").search(name.casefold()):
        name = name[: found.start()] + re.sub(r"^ ?(\d+|[A-Z])\b", "", name[found.end() :])
    name = re.sub(r"(?<![\d])[ _.]?\d{1,2}$", "", name).strip(" _-:") or name
    return f"{name} ({unit})" if unit else name


def _is_failure_data(header: str) -> bool:
    return headers.meaning_of(header).role in headers.FAILURE_ROLES or failure_hint(header) is not None


def _groups(layout: Layout) -> list[list[Column]]:
    """The longest run of groups with the same headers, among them one of failure data."""
    columns = [each for each in layout.columns if each.header][:200]
    stems = [_stem(each.header) for each in columns]
    best: list[list[Column]] = []
    for start in range(len(columns)):
        for width in range(1, _WIDEST + 1):
            group, end = stems[start : start + width], start + width
            while stems[end : end + width] == group:
                end += width
            is_longer = end - start > max(width, sum(map(len, best)))
            if is_longer and len(set(group)) == width and any(map(_is_failure_data, group)):
                best = [columns[at : at + width] for at in range(start, end, width)]
    return best


def stack(layout: Layout) -> None:
    """Groups that trade failure data against a resource are alternatives. Any others are a question."""
    recipe, groups = layout.recipe, [] if layout.exported else _groups(layout)
    if recipe.stack and not groups:
        raise FileError(f"{layout.sheet.place}: no group of columns with failure data is repeated side by side.")
    named = {each for group in groups for column in group for each in (column.letter, column.header)}
    is_said = bool(named & recipe.columns.keys()) or any(
        f"[{each}]" in step for step in recipe.derive for each in named
    )
    if not groups or (is_said and not recipe.stack):
        return
    above = layout.above[-1] if layout.above else Row(0, ())
    labels = [next((str(c) for each in group if (c := above.at(each.at))), "") for group in groups]
    is_plain = says(labels[0], "option") or any(names_a_resource(_stem(each.header)) for each in groups[0])
    if recipe.stack or is_plain:
        _stack(layout, groups, labels if all(labels) else [])
        return
    answers = [
        layout.answer(f"Use {label or kept[0].label}", headers.IGNORE, *(c for g in groups if g is not kept for c in g))
        for label, kept in zip(labels, groups, strict=True)
    ]
    text = f"repeats {groups[0][0].label}. Say which to use, or that they are alternatives to choose from."
    layout.ask(groups[1][0], text, [*answers, Answer("Alternatives", Recipe(stack=True))], layout.header)


def _stack(layout: Layout, groups: list[list[Column]], labels: list[str]) -> None:
    first, others = groups[0], [each for group in groups[1:] for each in group]
    body: list[Row] = []
    names: dict[int, Cell] = {}
    for row in layout.body:
        shared = [("" if any(each.at == at for each in others) else cell) for at, cell in enumerate(row.cells)]
        is_part = not label_kind(next(filter(None, row.cells)))
        filled = [at for at, group in enumerate(groups) if not all(is_blank(row.at(each.at)) for each in group)]
        for at in filled or [0]:
            new = Row(row.number, shared, shift=groups[at][0].at - first[0].at)
            for column, source in zip(first, groups[at], strict=True):
                new = new.with_cell(column.at, row.at(source.at))
            body += [new] * any(new.cells)
            if is_part and any(is_number(new.at(each.at)) for each in first):
                names[id(new)] = labels[at] if labels else f"Choice {at + 1}"
    layout.body, layout.above = body, layout.above[: len(layout.above) - bool(labels)]
    for column in first:
        layout.columns[column.at] = Column(column.at, _stem(column.header), headers.meaning_of(_stem(column.header)))
    for column in others:
        layout.columns[column.at] = Column(column.at, "", headers.Meaning(headers.UNKNOWN))
    if not any(each.meaning.role == headers.COMPONENT and words(each.header) for each in first):
        (column,) = layout.add_columns(["Component"], lambda row: [names.get(id(row), "")], origin="the groups")
        layout.columns[column.at] = column._replace(chosen=True)
    layout.drafted = layout.drafted.then(Recipe(stack=True))
    layout.notes.append(f"Took {len(groups)} groups of columns, side by side, as alternatives (--stack).")
