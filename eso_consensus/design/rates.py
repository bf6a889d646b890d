"""The agents' rates of sampling, which a period must divide."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ..scenario.derived import rounded
from ..scenario.schema import SLOWEST

USUAL_RATE = 200
HIGHEST_RATE = 2000


def common_step(rates: Iterable[float]) -> Fraction:
    """The shortest time that is a whole number of samples at each of `rates`."""
    exact = set(map(_exact, set(rates)))
    return Fraction(
        math.lcm(*(rate.denominator for rate in exact)),
        math.gcd(*(rate.numerator for rate in exact)),
    )


def _exact(rate: float) -> Fraction:
    if rate < 1:
        return 1 / Fraction(1 / rate).limit_denominator(1000)
    return Fraction(rate).limit_denominator(1000)


@dataclass(frozen=True)
class Rates:
    """Those that a simulated agent may take, if it states none."""

    usual: float
    period: float | None  # the file's, which each must divide
    longest_step: float  # that the file's gain allows

    def near(self, step: float) -> float:
        """The rate for samples about this far apart, or somewhat less."""
        if step < 1 / self.usual:
            return self.usual * math.ceil(1 / (self.usual * step) - 1e-9)
        step = min(step, self.longest_step, SLOWEST)
        decade = 10.0 ** math.floor(math.log10(step) + 1e-9)
        step = decade * max(lead for lead in (1, 2, 5) if lead * decade <= step * (1 + 1e-9))
        if step <= 1 / USUAL_RATE:
            return self.usual
        if self.period:
            step = self.period / math.ceil(self.period / step - 1e-9)
        return rounded(1 / step, 12)
