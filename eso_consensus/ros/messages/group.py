"""What the agents of a group publish and hear: symbols, and the reference."""

from array import array
from collections.abc import Sequence
from typing import Any

from std_msgs.msg import Float64, Float64MultiArray, Int8, Int8MultiArray

from ...scenario.resolved import Scenario


class GroupMessages:
    """With channels, a period's values travel together. Without, each is a message."""

    def __init__(self, scenario: Scenario) -> None:
        self._together = bool(scenario.channels)
        self.symbol_topic = "symbols" if self._together else "symbol"
        self.symbol_class: Any = Int8MultiArray if self._together else Int8
        self.reference_class: Any = Float64MultiArray if self._together else Float64

    def symbols(self, values: Sequence[int]) -> list[Any]:
        if self._together:
            return [Int8MultiArray(data=array("b", values))] if values else []
        return [Int8(data=value) for value in values]

    def reference(self, values: Sequence[float]) -> Any:
        return self.reference_class(data=values if self._together else values[0])

    def values(self, message: Any) -> Sequence[Any]:
        """Of symbols or of a reference."""
        return message.data if self._together else (message.data,)
