"""Where a far agent is now, from values that come once in a round."""

from collections.abc import Sequence


class Forecast:
    """Carries a steady motion on, for at most `horizon` seconds. With 0, it holds the last value.

    The rate is the gentler of the last two slopes, or 0 if they disagree, so a jump gives none.
    Values were sent at least `spacing` apart, however they are bunched when they come.
    """

    def __init__(self, horizon: float, spacing: float) -> None:
        self._horizon = horizon
        self._spacing = spacing
        self.forget()

    def forget(self) -> None:
        self._values: Sequence[float] = ()
        self._time = 0.0
        self._slopes = list[float]()
        self._rates = list[float]()

    def take(self, values: Sequence[float], time: float) -> None:
        slopes = [0.0] * len(values)
        still = [0.0] * len(values)
        if self._values:
            passed = max(time - self._time, self._spacing)
            slopes = [(a - b) / passed for a, b in zip(values, self._values, strict=True)]
        self._rates = [
            sorted((0.0, *pair))[1] for pair in zip(slopes, self._slopes or still, strict=True)
        ]
        self._values = values
        self._time = time
        self._slopes = slopes

    def at(self, time: float) -> list[float] | None:
        ahead = min(time - self._time, self._horizon)
        return [v + rate * ahead for v, rate in zip(self._values, self._rates, strict=True)] or None
