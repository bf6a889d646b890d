"""The agents' rates of sampling, which a period must divide."""

import math
from collections.abc import Iterable
from fractions import Fraction

USUAL_RATE = 200
HIGHEST_RATE = 2000


def common_step(rates: Iterable[float]) -> Fraction:
    """The shortest time that is a whole number of samples at each of `rates`."""
    exact = {Fraction(rate).limit_denominator(1000) for rate in set(rates)}
    return Fraction(
        math.lcm(*(rate.denominator for rate in exact)),
        math.gcd(*(rate.numerator for rate in exact)),
    )
