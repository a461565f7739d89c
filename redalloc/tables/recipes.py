"""A recipe as a file, as flags and in words."""

import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from redalloc.disk.atomic import PathLike, write_atomically
from redalloc.disk.reading import read_bytes
from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_TABLE_ROWS
from redalloc.problem.source import READINGS, Recipe

RECIPE_SUFFIX = ".recipe"
_FORMAT, _VERSION = "redalloc-recipe", 1
_FLAGS = {"columns": "--column", "skip_rows": "--skip-row", "keep_rows": "--keep-row", "budget_rows": "--budget-row"}
_TITLES = {
    "decimal": "Decimal mark",
    "transpose": "Transpose: the parts run across the top",
    "stack": "Stack the alternatives that stand side by side",
    "settings": "Budgets and settings from",
    "where": "Only rows where",
    "columns": "Column",
    "ranges": "Of a range, take",
    "rows": "Rows under one name",
    "quantity": "A quantity means",
    "spares": "Spares may be",
    "skip_rows": "Leave out rows",
    "keep_rows": "Keep rows",
    "budget_rows": "Budgets in rows",
}


def load_recipe(path: PathLike) -> Recipe:
    """From a recipe's file, or from a project that remembers its source."""
    source = os.fspath(path)
    try:
        held = json.loads(read_bytes(path))
    except json.JSONDecodeError as error:
        raise FileError(f"{source}, line {error.lineno}: this is no recipe, since it is not JSON.") from None
    except (ValueError, RecursionError):
        raise FileError(f"{source} is not a recipe. Save one with --save-recipe.") from None
    if isinstance(held, dict) and isinstance(held.get("source"), dict):
        return Recipe.from_dict(held["source"].get("recipe", {}), f"{source}, source, recipe")
    if not isinstance(held, dict) or held.pop("format", None) != _FORMAT:
        raise FileError(f"{source} is not a recipe. Save one with --save-recipe.")
    if held.pop("version", _VERSION) != _VERSION:
        raise FileError(f"{source} is a recipe of another version of RedAlloc. Update RedAlloc to read it.")
    return Recipe.from_dict(held, source)


def save_recipe(recipe: Recipe, path: PathLike) -> None:
    steps = {"format": _FORMAT, "version": _VERSION, **recipe.to_dict()}
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in steps.items()]
    write_atomically(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "replace"))


class Step(NamedTuple):
    """One step of a recipe. `value` is as its flag takes it, and empty for a flag that takes none."""

    key: str
    value: str

    @property
    def text(self) -> str:
        title, value = _TITLES.get(self.key, self.key.capitalize()), READINGS.get(self.key, {}).get(self.value)
        return f"{title}: {value or self.value}" if self.value else title

    @property
    def args(self) -> list[str]:
        flag = _FLAGS.get(self.key, f"--{self.key}")
        return [f"{flag}={self.value}"] if self.value.startswith("-") else [flag, self.value][: 1 + bool(self.value)]


def steps_of(recipe: Recipe) -> Iterator[Step]:
    for key, value in recipe.to_dict().items():
        if key == "columns":
            yield from (Step(key, f"{header}={meaning}") for header, meaning in value.items())
        elif key.endswith("_rows"):
            yield Step(key, rows_text(value))
        elif key != "budgets":  # The flags that give the budgets say that themselves.
            values = value if isinstance(value, list) else ["" if value is True else value]
            yield from (Step(key, each) for each in values)


def without(recipe: Recipe, step: Step) -> Recipe:
    rest: Any = getattr(Recipe(), step.key)
    if step.key == "columns":
        rest = {header: each for header, each in recipe.columns.items() if f"{header}={each}" != step.value}
    elif step.key in ("join", "settings", "derive", "where"):
        rest = tuple(each for each in getattr(recipe, step.key) if each != step.value)
    return replace(recipe, **{step.key: rest})


def args_of(recipe: Recipe) -> list[str]:
    return [arg for step in steps_of(recipe) for arg in step.args]


def flags_text(args: Sequence[str]) -> str:
    """As they are typed in a shell."""
    plain = re.compile(r"[\w,:.-]+")
    return " ".join(
        arg if plain.fullmatch(arg) else f"'{arg}'" if re.search('["$`]', arg) else f'"{arg}"' for arg in args
    )


def rows_text(numbers: Iterable[int]) -> str:
    """Such as "5,9-20"."""
    runs = itertools.groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in ends)


def rows_in(text: str) -> list[int]:
    """Reads what `rows_text` writes. Raises ValueError with the reason."""
    numbers: list[int] = []
    for piece in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,7})\s*(?:[-–:]\s*([0-9]{1,7})\s*)?", piece)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise ValueError(f"write row numbers, such as 5 or 5,9 or 5-20, not {quoted(text)}.")
        if len(numbers) + int(found[2] or found[1]) - int(found[1]) > MAX_TABLE_ROWS:
            raise ValueError(
                f"these are more than the limit of {MAX_TABLE_ROWS:,} rows. Give the table's range instead."
            )
        numbers += range(int(found[1]), int(found[2] or found[1]) + 1)
    return numbers
