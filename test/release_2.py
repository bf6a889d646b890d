"""A user's program for the release that added channels, bases, leaders and radios.

With that release installed, this script saves what it shows to a folder. Apart from the radio's
packets, it uses only the exported names and the commands.
"""

import json
import math
import sys
from pathlib import Path

import release

import eso_consensus

LOST = range(70, 90)  # samples whose messages reach nobody


class Base:
    """Wheels that reach 85% of their command, with a lag."""

    def __init__(self, interface):
        self.turns = interface == "differential"
        self.pose = [0.0, 0.0, 0.0]
        self.speeds = [0.0, 0.0]

    def read(self, time):
        return self.pose

    def apply(self, command, step):
        wanted = command or [0.0, 0.0]
        self.speeds = [v + 0.3 * (0.85 * w - v) for v, w in zip(self.speeds, wanted, strict=True)]
        x, y, yaw = self.pose
        forward = self.speeds[0]
        left, turn = (0.0, self.speeds[1]) if self.turns else (self.speeds[1], 0.0)
        x += step * (forward * math.cos(yaw) - left * math.sin(yaw))
        y += step * (forward * math.sin(yaw) + left * math.cos(yaw))
        self.pose = [x, y, yaw + step * turn]


class Servo:
    def __init__(self, interface):
        self.by_position = interface == "position"
        self.pose = [0.1, -0.2]

    def read(self, time):
        return self.pose

    def apply(self, command, step):
        if command is not None:
            pairs = zip(self.pose, command, strict=True)
            self.pose = [y + (0.4 * (c - y) if self.by_position else step * c) for y, c in pairs]


class Hand:
    def read(self, time):
        return [0.4 * math.sin(time), 0.2 * time]

    def apply(self, command, step):
        assert command is None


def machine_of(spec):
    if spec.passive:
        return Hand()
    interface = spec.hardware.interface
    return Servo(interface) if interface in ("position", "velocity") else Base(interface)


def streams(scenario, samples=200):
    """Each agent's Int8 values and commands, in a user's own loop."""
    agents = {name: eso_consensus.make_agent(scenario, name) for name in scenario.agents}
    machines = {name: machine_of(spec) for name, spec in scenario.agents.items()}
    found = {name: {"values": [], "commands": []} for name in agents}
    step = 1 / next(iter(scenario.agents.values())).rate
    for agent in agents.values():
        agent.arm()
    for sample in range(samples):
        now = sample * step
        sent = {name: agents[name].measure(machines[name].read(now), now=now) for name in agents}
        for name, agent in agents.items():
            for other in agent.links() if sample not in LOST else ():
                for value in sent[other]:
                    agent.receive(other, value)
            command = agent.command()
            machines[name].apply(command, step)
            found[name]["values"] += sent[name]
            if sample % 10 == 0 and command is not None:
                found[name]["commands"].append(command)
    assert not any(agent.fault for agent in agents.values())
    return found


def packets(scenario):
    """A shared line's packets: values, an agent that is out with a stop, and a reference."""
    from eso_consensus.links.line import Packet
    from eso_consensus.scenario.links import make_line

    examples = [(0, 0, [123], None), (1, 3, [None], None), (2, 1, [-4567], 1.25)]
    line = make_line(scenario)
    return [{"packet": fields, "bytes": line.pack(Packet(*fields)).hex()} for fields in examples]


def save(folder):
    for source in (folder / "sources").glob("*.yaml"):
        out = folder / source.stem
        release.cli("simulate", source, f"--out={out}")
        for unchecked in "report.png", "ideal.csv":
            (out / unchecked).unlink(missing_ok=True)
    for name, file, work in [
        ("arms", "streams.json", streams),
        ("bases", "streams.json", streams),
        ("radio", "packets.json", packets),
    ]:
        found = work(eso_consensus.load_scenario(folder / name / "scenario.yaml"))
        (folder / name / file).write_text(json.dumps(found) + "\n")


if __name__ == "__main__":
    save(Path(sys.argv[1]))
