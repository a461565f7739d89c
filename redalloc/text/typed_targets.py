"""A target as its field types it: 99.9% for most studies, and 1e-3, SIL 3 or RRF 1000 for a safety function."""

import re
from decimal import Decimal

from redalloc.models.measures import Measure
from redalloc.problem.fields import TARGET
from redalloc.problem.numbers import EXACT, Draft, Value, as_value

SUMMED_HELP = "The PFDavg to stay within, such as 1e-3. Or type a band, such as SIL 3, or a risk reduction: RRF 2000."
_BAND = re.compile(r"sil ?-?([1-4])", re.IGNORECASE)
_RISK_REDUCTION = re.compile(r"rrf ?(.+)", re.IGNORECASE)


def read_target(text: str, measure: Measure, decimal_mark: str = ".") -> Value:
    """A goal's `target`, which is always 1 less the failure figure. Text that will not do is kept as a draft."""
    if not measure.additive:
        return as_value(TARGET.read(text, decimal_mark))
    if band := _BAND.fullmatch(text.strip()):
        return 1 - Decimal(1).scaleb(-int(band[1]))
    factor = _RISK_REDUCTION.fullmatch(text.strip())
    figure = TARGET.read(f"=1/({factor[1]})" if factor else text, decimal_mark)
    if isinstance(figure, Decimal) and not TARGET.fault(target := EXACT.subtract(1, figure)):
        return target
    return None if figure is None else Draft(text)


def shown_target(target: Value, measure: Measure) -> Value:
    """The number that `read_target` reads as this target."""
    if measure.additive and isinstance(target, Decimal) and not TARGET.fault(target):
        return EXACT.subtract(1, target)
    return target
