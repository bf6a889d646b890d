"""A plant near one state: ẋ = A·x + B·u + drift, with the output x[0]."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

NEGLIGIBLE = 1e-4  # of the sizes of the terms of a sum, below which that sum counts as 0


@dataclass(frozen=True)
class LinearPlant:
    """It is made of tuples, so that equal plants share what is derived from them."""

    a: tuple[tuple[float, ...], ...]
    b: tuple[float, ...]
    drift: tuple[float, ...]  # ẋ at that state, with no command

    @classmethod
    def of(cls, a: np.ndarray, b: np.ndarray, drift: np.ndarray) -> "LinearPlant":
        return cls(tuple(map(tuple, a.tolist())), tuple(b.tolist()), tuple(drift.tolist()))

    @classmethod
    def chain(cls, order: int) -> "LinearPlant":
        """y^(r) = u, which is all that an agent knows."""
        return cls.of(np.eye(order, k=1), np.eye(order)[-1], np.zeros(order))

    @property
    def is_a_chain(self) -> bool:
        return np.array_equal(self.a, np.eye(len(self.b), k=1))

    @property
    def without_load(self) -> "LinearPlant":
        return LinearPlant(self.a, self.b, (0.0,) * len(self.b))

    def between_input_and_output(self) -> "LinearPlant":
        """Without the states that u never moves, or that never move y, such as a clock."""
        a = np.array(self.a)
        b = np.array(self.b)
        reaches = np.linalg.matrix_power(np.eye(len(b)) + (a != 0), len(b)) > 0  # [to, from]
        kept = reaches[0] & (reaches @ (b != 0))
        return self.of(a[kept][:, kept], b[kept], np.array(self.drift)[kept])

    @cached_property
    def _rest(self) -> np.ndarray:
        slopes = np.column_stack([self.a, self.b])
        return np.append(1.0, least_squares(slopes[:, 1:], -slopes[:, 0]))

    @property
    def rest(self) -> np.ndarray:
        """The change of x, at rest, for each unit of the output."""
        return self._rest[:-1]

    @property
    def stiffness(self) -> float:
        """The same for the input that holds it there."""
        return float(self._rest[-1])

    @property
    def load(self) -> float:
        """The input that holds it at this state."""
        return float(-np.dot(self.drift, self.b) / np.dot(self.b, self.b))

    @cached_property
    def _derivatives(self) -> list[np.ndarray]:
        """Rows that give y, ẏ, … from x, up to the first derivative on which u acts."""
        a = np.array(self.a)
        b = np.array(self.b)
        rows = [np.eye(len(b))[0]]
        while len(rows) <= len(b) and abs(rows[-1] @ b) <= NEGLIGIBLE * abs(rows[-1]) @ abs(b):
            rows.append(rows[-1] @ a)
        return rows

    @property
    def degree(self) -> int | None:
        """The relative degree, or None if u does not reach the output."""
        return len(self._derivatives) if len(self._derivatives) <= len(self.b) else None

    @property
    def gain(self) -> float:
        """The true b, in y^(r) = F + b·u."""
        return float(self._derivatives[-1] @ self.b)

    @cached_property
    def zero_growth(self) -> float:
        """The greatest real part of a zero: the rate at which x grows while y is held still."""
        if self.degree in (None, len(self.b)):
            return -np.inf
        a = np.array(self.a)
        rows = np.array(self._derivatives)
        holding = a - np.outer(self.b, rows[-1] @ a) / self.gain
        unseen = np.linalg.svd(rows / np.linalg.norm(rows, axis=1)[:, None])[2][len(rows) :]
        zeros = np.linalg.eigvals(unseen @ holding @ unseen.T)
        growth = float(zeros.real.max())
        return growth if abs(growth) > 1e-9 * np.abs(np.linalg.eigvals(a)).max() else 0.0


def least_squares(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solves matrix·x = right as nearly as can be, whatever the units of its rows and columns."""
    rows = np.maximum(np.abs(matrix).max(axis=1), 1e-150)
    matrix = matrix / rows[:, None]
    columns = np.maximum(np.abs(matrix).max(axis=0), 1e-150)
    moved = matrix.any(axis=1)  # no x can mend the other rows
    return (
        np.linalg.lstsq((matrix / columns)[moved], (right / rows)[moved], rcond=None)[0] / columns
    )
