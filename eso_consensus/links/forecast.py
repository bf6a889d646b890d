"""Where a far agent is now, from values that come once in a round."""

from collections.abc import Sequence


def _minmod(a: float, b: float) -> float:
    """The one that is nearer to 0, or 0 if their signs differ."""
    return min(a, b, key=abs) if a * b > 0 else 0.0


class Forecast:
    """Carries a steady motion on, for at most `horizon` seconds. With 0, it holds the last value.

    y(t) = y_k + minmod(slope_k, slope_k−1)·min(t − t_k, horizon), so a jump gives no rate.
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
        earlier = self._slopes or [0.0] * len(values)
        if self._values:
            passed = max(time - self._time, self._spacing)
            slopes = [(a - b) / passed for a, b in zip(values, self._values, strict=True)]
        self._rates = [_minmod(a, b) for a, b in zip(slopes, earlier, strict=True)]
        self._values = values
        self._time = time
        self._slopes = slopes

    def at(self, time: float) -> list[float] | None:
        ahead = min(time - self._time, self._horizon)
        return [v + rate * ahead for v, rate in zip(self._values, self._rates, strict=True)] or None
