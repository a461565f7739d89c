"""What the words of a header suggest, where the header as a whole is not a known one.

A hint is only evidence: `evidence` weighs it against the column's cells and the rest of the table.
"""

import re
from functools import lru_cache

from redalloc.problem import fields
from redalloc.problem.numbers import currency_in
from redalloc.tables.meaning.spelling import split_unit, words
from redalloc.tables.meaning.units import scale_of


def _any(choices: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{choices})(?!\S)")


RESOURCE = _any(
    r"\w*costs?|prices?|capex|opex|spend|expenses?|investment|\w*kosten|\w*preis|prix|couts?|costes?|costos?|precio|"
    r"prezzo|custo|preco|prijs|pris|cena|koszt|hinta|цена|стоимость|масса|вес|成本|价格|価格|重量|weights?|wt|"
    r"mass[ae]?|gewicht|poids|peso|vikt|waga|vol|volumen?|space|area|footprint|^size$|power|watts?|wattage|leistung|"
    r"puissance|potencia|energy|heat|cooling|fuel|current|slots?|rack units?|ports|bandwidth|labou?r|manpower|effort|"
    r"^(?:test )?hours$|^[cw] ?(?:i|ij|\d)?$|resources?"
)
_RESOURCE_UNIT = re.compile(
    r"[mk]?g|t|tonnes?|tons?|lbs?|oz|[mk]?w|kwh?|wh|k?va|hp|btu(/h)?|ma|m?l|lit(re|er)s?|gal|cc|"
    r"([cdm]?m|ft|in)\^?[23²³]|r?u|usd|eur|gbp|dollars?|euros?"
)
IDENTIFIER = _any(r"id|ids|no|nr|number|code|index|idx|key|ref|tag|serial|cent(er|re)|page|sheet|seq|sequence|order")
INERT = _any(
    r"temp\w*|tj|ta|(?<!per )year|age|date|rev\w*|version|volt\w*|pins?|rank\w*|severity|sev|occurrence|occ|"
    r"detection|det|rpn|priority|criticality|class|category|zone|floor|room|phase|lead time|warranty|rating|rated|"
    r"tolerance|pressure|speed|rpm|capacitance|resistance|length|width|height|diameter|size|stock|sil|"
    r"contribution|target|goal|requirement|confidence|trl|source|^[xyz]$"
)
_THINGS = r"(units?|parts?|items?|components?|devices?|pieces|instances?|machines?|servers?|nodes?|modules?)"
QUANTITY = _any(
    r"qty|qnty|qte|quant|quantity|quantities|quantite|quantita|quantidade|cantidad|anzahl|menge|stuck|stuckzahl|stk|"
    rf"aantal|antal|ilosc|количество|数量|pcs|pieces|^({_THINGS} )?count|multiplicity|installed|fitted|^n$|^units$|"
    rf"^(no|number) off$|(no|nr|num|number|#|n)( of)? ({_THINGS}(?<=s)|used)"
)
NOT_A_QUANTITY = _any(r"fail\w*|faults?|spares?|stock|order|pins?|gates?|cycles?|m(in|ax)\w*|redundant|λ\w*|lambda|fit")
INSTALLED = _any(r"installed|fitted|existing|available")
REQUIRED = _any(r"required|req|reqd|needed")
TOTAL = _any(r"totals?|tot|sum|subtotal|gesamt\w*|combined")
EXTENDED = _any(r"ext|extd|extended|line|(n|qty) ?x? ?(λ\w?|lambda|fit)")
VOTING = _any(r"voting|vote|moon|koon|[km] (out )?of n|architecture|config\w*|redundan\w*|logic|scheme")
LEVEL = _any(r"^(bom |indent\w* |assembly |tree )?(level|lvl|lev)$|^indent\w*$|^ebene$|^stufe$|^niveau$")
OUTLINE = _any(r"wbs|outline|pbs|lcn")
PARENT = _any(r"parent|next higher|nha|belongs to|part of|member of|in block|used (in|on)")
MODE = _any(r"(fail\w*|fault) (modes?|mechanisms?|causes?)|^modes?$|ausfallart|fehlerart|mode de defaillance|^fm$")
SHARE = _any(r"alpha|α|ratio|share|fraction|distribution|apportionment|split|fmd|%|percent\w*|pct")
FACTOR = _any(r"factors?|pi|π\w*|pi[a-z]|multiplier|derating|stress|accel\w*|utili[sz]ation|usage|duty|on time")
SAFETY = _any(
    r"proof|test interval|inspection interval|diagnostics?|coverage|^dc( %)?$|dcavg|sff|safe failure|"
    r"pfd ?(avg|average)|pfh ?d?|hft|rrf|ptc|pti|^t ?[1i]$|(λ|lambda) ?(dd|sd|su|s)|spurious"
)
RATE = _any(r"λ\w{0,2}|lambda\w{0,2}|fits?|fpmh|afr|fr|rates?|hazard|failures per|frequency|intensity")
LIFE = _any(r"mtbf\w*|mttf\w*|mtbur|mtbcf|life|lifetime|[bl]10\w*|between|to failure")
REPAIR = _any(r"mttr\w*|mdt|mrt|mct|repair|restor\w*|recovery|down ?time|outage|logistic\w*|delay")
PROBABILITY = _any(r"p|prob\w*|chance|(un)?reliab\w*|(un)?avail\w*|uptime|sla|pfd\w*|q|r")
DUTY = _any(r"utili[sz]ation|usage|duty|on time")
TARGET = _any(r"targets?|goals?|requirements?|required|objectives?")
SAMPLE = _any(r"samples?|population|tested|fleet|observed")
TIME = _any(r"time|hours|hrs|h|duration|interval|cycles|demands|days|years")
SPARES = _any(r"spares?|redundan\w*|standby|backup|parallel|channels?|copies|replicas?|m(in|ax)(imum)?")
INCLUSION = _any(r"dn[pfi]|fitted|populated?|included?|excluded?|enabled|optional|critical|essential|in use|used")
GROUP = _any(r"sub ?systems?|stages?|(process|functional) unit|stations?|positions?|functions?|steps?")
ASSEMBLY = _any(r"(sub ?)?assembl(y|ies)|assy|boards?|pcba?|cards?|modules?|lru|baugruppe")
OPTION = _any(r"options?|alternatives?|alt|choices?|variants?|candidates?")
PART = _any(r"parts?|bauteil|piece")
DESIGNATOR = _any(r"ref ?des|designators?")
ABOUT = _any(r"sources?|origin|references?|citation|basis|status|notes?|comments?|remarks?|checked|by|url|effects?")

_QUALIFIERS = _any(
    r"base|basic|avg|average|mean|predicted|pred|estimated|est|assumed|nominal|generic|typical|field|vendor|per unit|"
    r"unit|part|item|component|device|equipment|element|each|value|mode|total|ext|extended|line|single|constant|du|d|"
    r"p|b|g|i|dangerous|undetected|of|the|in|(?:qty|n)(?: x)?"
)
_RATE_NAME = _any(r"(fail\w*|hazard|fault) rates?|(λ|lambda)(du|[dpbgi])?|fr|failures(?= per)|afr|fits?( rate)?|fpmh")
_YEARLY = _any(r"annual\w*|yearly|afr")
_TIMES = {
    fields.MTBF: _any(r"mtbf|mttf ?d?|mean time (between|to) failures?"),
    fields.MTTR: _any(r"mttr|mdt|time to (repair|restore|recover)|(repair|restoration|recovery) (time|duration)"),
}


@lru_cache(4096)
def phrase(header: str) -> str:
    """The header's words without its unit, with "AvgRate" as two."""
    name = split_unit(header[:200])[0]
    return words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z](?!avg)[a-z]{3})", " ", name))


def says(header: str, hint: re.Pattern[str]) -> bool:
    return hint.search(phrase(header)) is not None


def is_resource_unit(unit: str) -> bool:
    if re.search(r"\$.*[\\_^{].*\$", unit):  # A formula in TeX, not dollars.
        return False
    return bool(unit and (_RESOURCE_UNIT.fullmatch(unit.casefold().strip(" .")) or currency_in(unit)))


def names_a_resource(header: str) -> bool:
    """By its kind, or by its unit."""
    if says(header, IDENTIFIER):
        return False
    *before, last = phrase(header).split() or [""]
    has_unit = is_resource_unit(split_unit(header)[1]) or (bool(before) and len(last) > 1 and is_resource_unit(last))
    return says(header, RESOURCE) or has_unit or len(re.findall("[$€£¥]", header)) == 1


@lru_cache(4096)
def failure_hint(header: str) -> tuple[str, str] | None:
    """The field and the unit of a header such as "Base_FIT", if each of its words is accounted for."""
    if len(header) > 120:
        return None
    text, unit = phrase(header), split_unit(header)[1]
    if not unit and (slash := re.search(r"%? ?/.*|%$", header)):
        text, unit = phrase(header[: slash.start()]), slash[0].strip()
    if SAFETY.search(text):
        return None
    for field, name in ((fields.FAILURE_RATE, _RATE_NAME), *_TIMES.items()):
        if not name.search(text):
            continue
        rest = " ".join(_QUALIFIERS.sub("", name.sub("", text)).split())
        if field is fields.FAILURE_RATE:
            rest = _YEARLY.sub("", rest).strip()
            if _YEARLY.search(text) and (rest or unit) in ("", "%", "pct", "percent"):
                return field.key, "%/year" if rest or unit else "per year"
            if named := re.search(r"\b(fit|fpmh)s?\b", text):
                unit = unit if unit and scale_of(field, unit) else named[1]
        if not rest or (not unit and scale_of(field, rest) is not None):
            return field.key, unit or rest
    return None
