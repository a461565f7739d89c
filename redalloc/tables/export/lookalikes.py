"""Text that a spreadsheet would turn into a date, a time, a number, a truth value or an error."""

import re

from redalloc.problem.numbers import readings

# In English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages, Polish and Russian.
_TRUTH = re.compile(
    r"true|false|wahr|falsch|vrai|faux|verdadero|verdadeiro|vero|falso|waar|onwaar|sant|sand|sann|usann|falskt?|"
    r"tosi|epätosi|prawda|fałsz|истина|ложь"
)
_ERROR = re.compile(r"#(n/a|nv|[\w/]+[!?])")
# Months in the first seven of those languages, and the other letters that dates, times and numbers hold.
_DATE_WORD = re.compile(
    r"jan(v|uary?|uari|vier|eiro)?|ene(ro)?|gen(naio)?|f[eé][bv](r|ruary?|ruari|rier|rero|braio|ereiro)?|"
    r"m[aä]r(ch|s|z|[zç]o)?|mrz|mrt|maart|a[pbv]r(il|ile)?|ma[yi]o?|mag(gio)?|mei|jun(e|io?|ho)?|juin|giu(gno)?|"
    r"jul(y|io?|ho)?|juil(let)?|lug(lio)?|aug(ust|ustus)?|août|ago(sto)?|se[pt](t|tember|ti?embre|embro)?|"
    r"o[ckut]t(ober|obre|ubre|ubro)?|nov(ember|i?embre|embro)?|d[eéi][cz](ember|i?embre|embro)?|"
    r"[ap]m|(?<=\d )[ap]|[年月日時时分秒]"
)
_FIGURES = re.compile(r"[\d\s/:.,%()$€£¥+-]+")


def looks_like_a_value(text: str) -> bool:
    """It errs on the safe side, since what a spreadsheet converts depends on its make and its language."""
    text = text.casefold()
    if len(text) > 400 or text.endswith("'"):
        return False
    if _TRUTH.fullmatch(text) or _ERROR.fullmatch(text):
        return True
    if not any(map(str.isdecimal, text)):
        return False
    bare = re.sub(r"[^\W\d_]+", _without_date_word, text)
    return bool(_FIGURES.fullmatch(bare)) or readings(text)[:2] != (None, None)


def _without_date_word(word: re.Match[str]) -> str:
    known = _DATE_WORD.fullmatch(word.string, *word.span())
    is_infix = word[0] in ("t", "e") and re.fullmatch(r"\d.[\d+-]", word.string[word.start() - 1 : word.end() + 1])
    return "" if known or is_infix else word[0]
