"""The encoder that a scenario names, which is tried before a run depends on it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..core.encoder import Encoder
from ..user_code import UserCodeError, raised
from .classes import broken_class, named_class, require_arguments
from .errors import BadKeyError
from .schema import MAX_SYMBOL, ScenarioFile

KEY = "protocol.encoder"


class OwnEncoder(Encoder):
    """A user's encoder, which may raise or return anything."""

    def __init__(self, make: Callable[[], Encoder], start: float = 0.0) -> None:
        self._own = make()
        self._name = type(self._own).__name__
        self.max_symbol = self._own.max_symbol
        self.scale = self._own.scale
        self.value = self._own.value = start

    def _call(self, method: str, argument: float) -> Any:
        try:
            return getattr(self._own, method)(argument)
        except Exception as error:
            raise UserCodeError(raised(f"{self._name}.{method}", error)) from error

    def encode(self, value: float) -> int:
        symbol = (self._call("encode", value) if math.isfinite(value) else None) or 0
        if symbol not in range(-self.max_symbol, self.max_symbol + 1):
            allowed = f"a whole number within ±max_symbol = {self.max_symbol}, or None"
            raise UserCodeError(f"{self._name}.encode returned {symbol!r}, and not {allowed}")
        self.saturated = bool(self._own.saturated)
        return int(symbol)

    def decode(self, symbol: int) -> None:
        self._call("decode", symbol)
        self.value = self._own.value
        self.scale = self._own.scale


def own_encoder(scenario: ScenarioFile) -> Callable[[float], Encoder] | None:
    """What makes one end of a stream from its first value, if the scenario names a class."""
    spec = scenario.protocol.encoder
    if spec is None or not scenario.protocol.quantized:
        return None
    kind: Any = named_class(f"{KEY}.model", spec.model, Encoder, {}, scenario.python_path or ())
    require_arguments(KEY, spec.model, kind, spec.parameters, ["model"])
    return partial(OwnEncoder, partial(kind, **spec.parameters))


def with_encoder(file: ScenarioFile) -> ScenarioFile:
    """Try the class once, and take its K."""
    make = own_encoder(file)
    if make is None:
        return file
    assert file.protocol.encoder
    if file.timing != "lockstep":
        problem = "it runs only in lockstep, as nothing can resynchronise it after a loss."
        raise BadKeyError(KEY, f"{problem} Remove it, or what needs real time.")
    try:
        encoder = make(0.0)
        if type(encoder.max_symbol) is not int or not 1 <= encoder.max_symbol <= MAX_SYMBOL:
            raise ValueError(f"its max_symbol is {encoder.max_symbol!r}, not 1 to {MAX_SYMBOL}")
        encoder.decode(encoder.encode(1.0) or 0)
    except Exception as error:  # the user's class may raise anything
        raise broken_class(KEY, file.protocol.encoder.model, error) from None
    return replace(file, protocol=replace(file.protocol, max_symbol=encoder.max_symbol))
