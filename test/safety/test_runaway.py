"""A free joint by effort, with a sensor that has come loose or with the wrong sign."""

import random

import pytest
from helpers import below
from machines import COUNT, Group, Pendulum

LAG = 0.05  # seconds, of the motor's current

both_orders = pytest.mark.parametrize("order", [2, 3])


class LaggingMotor(Pendulum):
    torque = 0.0

    def step(self, time, step, command):
        self.torque += ((command or 0.0) - self.torque) * step / LAG
        super().step(time, step, self.torque)


def pair(order, gain=22):
    keys = {
        "graph": {"edges": [["a", "b"]]},
        "defaults": {
            "rate": 200,
            "order": order,
            "input_gain": 22 if order == 2 else 22 / LAG,
            "command_limit": 4,
            "speed_limit": 0.3,
            "hardware": {"interface": "effort", "resolution": COUNT},
        },
    }
    joint = Pendulum if order == 2 else LaggingMotor
    return Group(keys, {"a": joint(0.0, gain, weight=0), "b": joint(1.5, weight=0)})


@both_orders
@pytest.mark.parametrize("counts", [0, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_behind_a_frozen_sensor_that_flickers(order, counts, seed):
    group, rng = pair(order), random.Random(seed)
    group.run(1.5)
    frozen = group.machines["a"].sense()
    group.machines["a"].reads = lambda *_: frozen + COUNT * rng.randint(-counts, counts)
    group.run(2.5)
    assert group.faults.keys() == {"a"}
    below(2, "its true speed", group.speeds["a"])


@both_orders
@pytest.mark.parametrize("factor", [-0.6, -1, -1.4])
def test_with_the_wrong_sign(order, factor):
    group = pair(order, 22 * factor)
    group.run(3)
    assert group.faults == {"a": "runaway"}
    below(2, "its true speed", group.speeds["a"])


@both_orders
@pytest.mark.parametrize("load", [5, 15, 30, 45])
def test_a_sudden_load_is_not_taken_for_the_wrong_sign(order, load):
    group = pair(order)
    group.run(1.5)
    joint = group.machines["a"]
    sound = joint.step

    def loaded(time, step, command):
        joint.v = joint.v - step * load / (order - 1) ** 2
        sound(time, step, command)

    joint.step = loaded
    group.run(3)
    assert not group.faults
