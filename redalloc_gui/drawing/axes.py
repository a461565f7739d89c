"""Round values to mark on an axis of failure probability."""

import math
from decimal import Decimal


def linear_ticks(low: float, high: float, most: int) -> list[Decimal]:
    if not high > low:
        return []
    rough = Decimal((high - low) / max(most, 1))
    step = next(step for each in (1, 2, 5, 10) if (step := Decimal(each).scaleb(rough.adjusted())) >= rough)
    return [step * at for at in range(math.ceil(Decimal(low) / step), math.floor(Decimal(high) / step) + 1)]


def log_ticks(low: float, high: float, most: int) -> list[Decimal]:
    """Whole powers of ten where the range holds enough of them, and finer values where it does not."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high) - math.log10(low)
    if decades < 0.75:
        return linear_ticks(low, high, most)
    stride = math.ceil(decades / max(most, 1))
    digits = (1, 2, 5) if decades * 3 <= most else (1, 3) if decades * 2 <= most else (1,)
    ticks = (
        Decimal(digit).scaleb(power) for power in range(first, last + 1) if power % stride == 0 for digit in digits
    )
    return [tick for tick in ticks if low <= float(tick) <= high]


def chance_label(chance: Decimal) -> str:
    chance = chance.normalize()
    return f"{chance:f}" if not chance or chance.adjusted() > -3 else f"{chance:e}"


def reliability_label(chance: Decimal) -> str:
    return f"1 − {chance_label(chance)}" if chance and chance.adjusted() < -7 else f"{(1 - chance).normalize():f}"
