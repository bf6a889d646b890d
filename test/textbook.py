"""Textbook plants in physical units. Scenarios name them as `textbook:Class`."""

from dataclasses import dataclass
from pathlib import Path

from eso_consensus import Plant, load_scenario


@dataclass
class Motor(Plant):
    """The angle, speed and current of a DC motor, driven by its voltage."""

    inductance: float = 2e-3
    order = 2
    zero_states = 1

    def derivative(self, x, u, w):
        _, speed, current = x
        acceleration = 50 * current - 0.1 * speed + w
        return speed, acceleration, (u - 2 * current - 0.05 * speed) / self.inductance


@dataclass
class Kiln(Plant):
    """In kelvin. It cools to the room's 293 K."""

    lag: float = 300.0
    order = 1

    def derivative(self, x, u, w):
        return (w + (u - (x[0] - 293)) / self.lag,)


@dataclass
class Oscillator(Plant):
    stiffness: float = 100.0
    damping: float = 2.0
    cubic: float = 0.0
    rest: float = 0.0
    order = 2

    def derivative(self, x, u, w):
        stretch = x[0] - self.rest
        spring = self.stiffness * stretch + self.cubic * stretch**3
        return x[1], u + w - spring - self.damping * x[1]


@dataclass
class Maglev(Plant):
    """The gap between a ball and the magnet above it, in metres."""

    order = 2

    def derivative(self, x, u, w):
        gap, speed = x
        return speed, w + 9.81 - 0.0014 * u / gap**2


@dataclass
class Vehicle(Plant):
    """Its position, speed and tractive force. It has 1.5 t, air drag and an engine's lag."""

    order = 3

    def derivative(self, x, u, w):
        _, speed, force = x
        return speed, w + (force - 0.4 * speed * abs(speed)) / 1500, 2 * (u - force)


@dataclass
class WithZero(Plant):
    """While its output is held, its second state moves as exp(zero·t)."""

    zero: float = 0.2
    order = 1
    zero_states = 1

    def derivative(self, x, u, w):
        output, hidden = x
        return u + w - output - hidden, output + self.zero * hidden


@dataclass
class Misdeclared(Plant):
    """A mass, whose relative degree of 2 is declared as 1."""

    order = 1
    zero_states = 1

    def derivative(self, x, u, w):
        return x[1], u + w - 0.2 * x[1]


def ring(plant, starts=(), agent=None, **keys):
    """A scenario of four plants in a ring, or of one for each of `starts`."""
    agents = {f"agent_{i}": {"plant": {"initial_state": x}} for i, x in enumerate(starts, 1)}
    return {
        "graph": {"shape": "ring", "size": len(agents) or 4},
        "python_path": [str(Path(__file__).parent)],
        "defaults": {"plant": plant, **(agent or {})},
        **({"agents": agents} if agents else {}),
        **keys,
    }


def load_ring(*arguments, **keys):
    return load_scenario(ring(*arguments, **keys))
