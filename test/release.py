"""What a release shows of itself. With that release installed, this script saves it to a folder.

It uses only the exported names and the commands, so it runs on every release.
"""

import json
import subprocess
import sys
from pathlib import Path

import eso_consensus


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


def cli(*arguments, module="eso_consensus"):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True).stdout


def save(folder):
    for source in (folder / "sources").glob("*.yaml"):
        out = folder / source.stem
        cli("check" if source.stem == "hardware" else "simulate", source, f"--out={out}")
        (out / "report.png").unlink(missing_ok=True)
    for name in "hardware", "lossy", "bridge":
        found = streams(eso_consensus.load_scenario(folder / name / "scenario.yaml"))
        (folder / name / "streams.json").write_text(json.dumps(found) + "\n")


if __name__ == "__main__":
    save(Path(sys.argv[1]))
