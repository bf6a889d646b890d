"""What a release shows of itself. With that release installed, this script saves it to a folder.

It uses only the exported names and the commands, so it runs on every release.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import eso_consensus

COMMANDS = "run", "simulate", "check", "paper", "enable", "disable"


def streams(scenario, samples=600):
    """Each agent's Int8 values and commands, in a user's own loop round a loaded joint."""
    agents = {name: eso_consensus.make_agent(scenario, name) for name in scenario.agents}
    joints = {name: [0.3 * i, 0.0] for i, name in enumerate(agents)}
    found = {name: {"values": [], "commands": []} for name in agents}
    for agent in agents.values():
        agent.arm()
    for sample in range(samples):
        sent = {name: agent.measure(joints[name][0]) for name, agent in agents.items()}
        for name, agent in agents.items():
            for other in agent.links():
                # Losses draw requests and frames into the streams.
                if scenario.timing == "lockstep" or not 200 < sample < 260:
                    for value in sent[other]:
                        agent.receive(other, value)
            command, joint = agent.command(), joints[name]
            joint[1] += 0.005 * (scenario.agents[name].input_gain * command - 5 * joint[0])
            joint[0] += 0.005 * joint[1]
            found[name]["values"] += sent[name]
            if sample % 20 == 0:
                found[name]["commands"].append(command)
    return found


def _arguments(function):
    pairs = inspect.signature(function).parameters.items()
    return [name if p.default is p.empty else f"{name}={p.default!r}" for name, p in pairs]


def python_names():
    """For each exported name and public member, its arguments, or None if it is a value."""
    found = {}
    for name in eso_consensus.__all__:
        thing = getattr(eso_consensus, name)
        found[name] = _arguments(thing) if inspect.isfunction(thing) else None
        if dataclasses.is_dataclass(thing):
            found[name] = [field.name for field in dataclasses.fields(thing)]
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_"):
                    call = inspect.isfunction(value)
                    found[f"{name}.{member}"] = _arguments(value) if call else None
    return found


def cli(*arguments, module="eso_consensus"):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True).stdout


def flags(commands=COMMANDS):
    texts = {command: cli(command, "--help") for command in commands}
    texts["node"] = cli("--help", module="eso_consensus.ros.entry")
    return {name: sorted(set(re.findall(r"--[a-z-]+", text))) for name, text in texts.items()}


def save(folder):
    for source in (folder / "sources").glob("*.yaml"):
        out = folder / source.stem
        cli("check" if source.stem == "hardware" else "simulate", source, f"--out={out}")
        (out / "report.png").unlink(missing_ok=True)
    for name in "hardware", "lossy", "bridge":
        found = streams(eso_consensus.load_scenario(folder / name / "scenario.yaml"))
        (folder / name / "streams.json").write_text(json.dumps(found) + "\n")
    interface = {"python": python_names(), "flags": flags()}
    (folder / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    save(Path(sys.argv[1]))
