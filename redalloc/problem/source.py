"""Where a problem came from: a table, and the recipe by which it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from redalloc.errors import FileError, quoted

ALTERNATIVES, PARTS, MODES = "alternatives", "parts", "modes"
REQUIRED, POSITIONS, INSTALLED = "required", "positions", "installed"
ASSEMBLIES, BOTH = "assemblies", "both"
WORSE, MIDDLE, BETTER = "worse", "middle", "better"
# For each step that is a choice of words, the words with their labels.
READINGS = {
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "rows": {
        ALTERNATIVES: "Alternatives to choose from",
        PARTS: "Parts that must all work",
        MODES: "Failure modes of one unit",
    },
    "quantity": {
        REQUIRED: "This many must work",
        POSITIONS: "Each position gets its own spares",
        INSTALLED: "This many are installed today",
    },
    "spares": {BOTH: "Single parts and whole assemblies", PARTS: "Single parts", ASSEMBLIES: "Whole assemblies"},
    "ranges": {WORSE: "The worse end", MIDDLE: "The middle", BETTER: "The better end"},
}
_LISTS = {
    "join": str,
    "settings": str,
    "derive": str,
    "where": str,
    "budgets": str,
    "skip_rows": int,
    "keep_rows": int,
    "budget_rows": int,
}


@dataclass(frozen=True)
class Recipe:
    """The steps that bring a table to a problem, in their order. What it leaves unsaid is guessed or asked.

    Each is the keyword of `load` that has its name.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    range: str | None = None
    transpose: bool = False
    stack: bool = False
    join: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    derive: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    ranges: str | None = None
    rows: str | None = None
    quantity: str | None = None
    spares: str | None = None
    budgets: tuple[str, ...] = ()
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    budget_rows: tuple[int, ...] = ()

    @property
    def reshapes(self) -> bool:
        """Whether the table that is read has other rows or columns than its file."""
        return bool(self.transpose or self.stack or self.join or self.derive)

    def then(self, later: "Recipe") -> Self:
        """These steps, and then those of `later`, whose word holds where the two differ."""
        steps = later.to_dict()
        for key in steps.keys() & _LISTS.keys():
            steps[key] = tuple(dict.fromkeys((*getattr(self, key), *steps[key])))
        earlier = {key: meaning for key, meaning in self.columns.items() if key not in later.columns}
        steps["columns"] = {**earlier, **later.columns}
        return replace(self, **steps)

    def to_dict(self) -> dict[str, Any]:
        """The steps that are said, as JSON holds them."""
        said = {each.name: value for each in fields(self) if (value := getattr(self, each.name))}
        return {key: list(v) if key in _LISTS else dict(v) if key == "columns" else v for key, v in said.items()}

    @classmethod
    def from_dict(cls, steps: object, place: str) -> Self:
        """Raises FileError, which begins with `place`."""
        known = {each.name: each for each in fields(cls)}
        if not isinstance(steps, dict):
            raise FileError(f"{place}: must be an object that holds the steps of a recipe.")
        for key, value in steps.items():
            if key not in known:
                raise FileError(f"{place}: {quoted(key)} is not a step of a recipe. There are: {', '.join(known)}.")
            if wanted := _wanted(key, value, known[key].default is False):
                raise FileError(f"{place}, {key}: must be {wanted}.")
        given: dict[str, Any] = {key: tuple(value) if key in _LISTS else value for key, value in steps.items()}
        return cls(**given)


def _wanted(key: str, value: object, is_switch: bool) -> str | None:
    """What the step must be, if the value is something else."""
    if key in _LISTS:
        return None if _is_list(value, _LISTS[key]) else f"a list of {'texts' if _LISTS[key] is str else 'row numbers'}"
    if key == "columns":
        fits = isinstance(value, dict) and _is_list([*value, *value.values()], str)
        return None if fits else "an object with a meaning for each header"
    if is_switch:
        return None if isinstance(value, bool) else "true or false"
    if key in READINGS and value not in (None, *READINGS[key]):
        return f"{' or '.join(map(quoted, READINGS[key]))}, not {quoted(str(value))}"
    return None if value is None or isinstance(value, str) else "text"


def _is_list(value: object, kind: type) -> bool:
    return isinstance(value, list | tuple) and all(type(each) is kind for each in value)


@dataclass(frozen=True)
class Source:
    """The table that a problem was read from. Nothing reads it again until the user asks for a refresh.

    Attributes:
        path: The table's file. If it is empty, there is nothing to refresh from, and a project does not keep this.
        recipe: How it was read.
        notes: What was left out and what was assumed, a sentence for each.
        caveats: Those of the notes that say what a result means.
    """

    path: str = ""
    recipe: Recipe = field(default_factory=Recipe)
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        texts = {key: list(lines) for key in ("notes", "caveats") if (lines := getattr(self, key))}
        return {"path": self.path, "recipe": self.recipe.to_dict(), **texts}

    @classmethod
    def from_dict(cls, source: object, place: str) -> Self:
        """Raises FileError, which begins with `place`."""
        if not isinstance(source, dict) or not isinstance(source.get("path"), str):
            raise FileError(f'{place}: must be an object with the "path" of a table.')
        for key in source.keys() - {"path", "recipe"}:
            if key not in ("notes", "caveats") or not _is_list(source[key], str):
                raise FileError(f'{place}, {quoted(key)}: only "notes" and "caveats", as lists of texts, can be here.')
        recipe = Recipe.from_dict(source.get("recipe", {}), f"{place}, recipe")
        return cls(source["path"], recipe, tuple(source.get("notes", ())), tuple(source.get("caveats", ())))
