"""`eso-consensus check`."""

import math
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..agent.plan import make_plan
from ..design import review
from ..design.duration import expected_settling
from ..design.integral import expected_times
from ..design.line import budget
from ..design.observer import sensor_noise
from ..links.packets import least_baud
from ..load import load_scenario
from ..report.files import to_json
from ..report.folder import SCENARIO, Folder, write_scenario
from ..scenario.bit_rate import bits_per_second
from ..scenario.bridge import busiest
from ..scenario.channels import labels, split
from ..scenario.errors import listing
from ..scenario.links import make_wire
from ..scenario.path_table import read_path
from ..scenario.resolved import Scenario
from ..sim.premise import bound_conditions

MEANINGS = {
    "lambda_2": ("λ2", "the rate of the slowest mode"),
    "lambda_N": ("λN", "the rate of the fastest mode"),
    "degree": ("d*", "the largest sum of one agent's weights"),
    "rho_h": ("ρ_h", "the share of a disagreement that is left after one period"),
    "T_m": ("T_m", "the longest period that Theorem 3 allows"),
    "gamma": ("γ", "the decay that Theorem 3 would choose"),
    "K1": ("K1", "from Theorem 1, for the bound on K"),
    "beta0_bound": ("β0", "the least first step that Theorem 1 allows"),
}
LABELS = {review.INTEGRAL_CONDITION: "bound > k_I"}  # where --json has a longer name
LEGEND = "  Under protocol, T is period, K is max_symbol, γ is scale.decay and β0 is scale.initial."


def findings(scenario: Scenario) -> dict[str, Any]:
    graph = scenario.spectrum
    protocol = scenario.protocol
    baud = None
    if scenario.bridge and not scenario.shared_line:
        baud = least_baud(
            busiest(scenario), protocol.max_symbol, protocol.period, scenario.bridge.signed
        )
    bounds = bound_conditions(scenario)
    times = expected_times(scenario)
    channels = (zip(labels(scenario, n), split(scenario, n), strict=True) for n in scenario.agents)
    noisy = {label: spec for pairs in channels for label, spec in pairs if sensor_noise(spec)}
    return {
        "agents": graph.size,
        "coupling": protocol.coupling.law,
        "edges": len(scenario.graph.edges),
        "spectrum": {"lambda_2": graph.slowest, "lambda_N": graph.fastest, "degree": graph.degree},
        "theorems": review.theorem_values(scenario),
        "conditions": [asdict(condition) for condition in review.conditions(scenario) + bounds],
        "derived": [asdict(entry) for entry in scenario.derived],
        "expected_settling_time": expected_settling(scenario),
        "expected_times": dict(zip(("with", "without"), times, strict=True)) if times else None,
        "bit_rate": bits_per_second(scenario),
        "least_baud": baud,
        "line": budget(scenario) if scenario.shared_line else None,
        "fingerprint": make_wire(scenario).fingerprint,
        "command_noise": {name: review.command_noise(spec) for name, spec in noisy.items()},
        "warnings": [c.warning for c in bounds if not c.holds] + review.design_warnings(scenario),
    }


def _show(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_show, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _figure(value: float) -> str:
    return f"{value:.4f}" if value >= 0.01 else f"{value:.4g}"


def _print_spectrum(scenario: Scenario, found: dict[str, Any]) -> None:
    parts = "the weights, the gain and the pins" if scenario.reference else "the weights and gain"
    print(f"\nSpectrum of the graph's Laplacian, with {parts}")
    for key, value in (found["spectrum"] | found["theorems"]).items():
        letter, meaning = MEANINGS[key]
        print(f"  {f'{letter} = {_figure(value)}':16} {meaning}")


def _print_conditions(scenario: Scenario, found: dict[str, Any]) -> None:
    print("\nConditions of the paper's theorems, which are sufficient but not necessary")
    for row in found["conditions"]:
        verdict = "holds" if row["holds"] else "FAILS"
        relation = "<" if row["value"] < row["bound"] else ">"
        name = LABELS.get(row["name"], row["name"])
        print(f"  {verdict}  {name:15} {row['value']:.6g} {relation} {row['bound']:.6g}")
    print(LEGEND)
    if scenario.protocol.integral_gain:
        print("  k_I is integral_gain. The integral term and its bound are our extension.")
    if scenario.spectrum.modes:
        print("  The graph is directed: λ2 is the least Re λ, and λN the greatest |λ|²/Re λ.")
        print("  The theorems do not cover that.")
    if not scenario.protocol.quantized:
        print("  Values are sent exactly, so the quantizer and its scale play no part.")
    elif scenario.protocol.encoder:
        print("  The encoder is your own, so the theorems and the scale play no part.")
    elif scenario.protocol.scale.rule == "adaptive":
        print("  The adaptive scale is an extension, which the theorems do not cover.")
    if (law := scenario.protocol.coupling.law) != "linear":
        print(f"  The coupling law is {law}. The theorems and the derived gains are for the")
        print("  linear law, so they and the expected times are only a guide here.")


def _whose(scenario: Scenario, owners: Sequence[str]) -> str:
    """Names these agents or channels. An agent's name stands for all of its channels."""
    agent_of = {owner: owner.partition(".")[0] for owner in owners}
    channels_named = Counter(agent_of.values())
    names = dict.fromkeys(
        agent if channels_named[agent] == scenario.width_of(agent) else owner
        for owner, agent in agent_of.items()
    )
    everyone = not names or names.keys() == scenario.agents.keys()
    return "the whole group" if everyone else listing(names, 4)


def _print_derived(scenario: Scenario) -> None:
    lines_by_owner: dict[str, list[str]] = defaultdict(list)
    for entry in scenario.derived:
        line = f"  {f'{entry.key} = {_show(entry.value)}':44} {entry.reason}"
        lines_by_owner[_whose(scenario, entry.agents)].append(line)
    for owner, lines in lines_by_owner.items():
        print(f"\nDerived values for {owner}", *lines, sep="\n")
    if not scenario.derived:
        print("\nNothing is derived.")


def _print_expectations(scenario: Scenario, found: dict[str, Any]) -> None:
    settling = found["expected_settling_time"]
    expected = f"about {settling:.3g} s" if math.isfinite(settling) else "never, as it is unstable"
    times = found["expected_times"]
    if scenario.follows_paths:
        print("\nAgreeing on progress is our extension, which the paper's theorems do not cover.")
        times = None
    else:
        print(f"\nExpected settling time: {expected}")
    if times and (scenario.protocol.integral_gain or times["with"] < times["without"]):
        print("  {with:.3g} s with the integral term, and {without:.3g} s without.".format(**times))
        if not scenario.protocol.integral_gain:
            print("  The term is off. protocol.integral_gain turns it on.")
    print(f"Bit rate: at most {found['bit_rate']:.4g} bit/s of information from each agent")
    if found["least_baud"]:
        print(f"Serial line: needs at least {found['least_baud']} baud")
    if line := found["line"]:
        parts = ", ".join(f"{size:g} of {part}" for part, size in line["bytes"].items() if size)
        print(f"Shared line: a round of turns takes {line['round']:.3g} s. Its bytes: {parts}")
        print(f"  An end sends for at most {line['duty']:.1%} of the time.")
        print(f"  Values cross in steps of {line['step']:.2g}, up to ±{line['reach']:.3g}.")
    by_noise: dict[str, list[str]] = {}
    for name, noise in found["command_noise"].items():
        by_noise.setdefault(f"{noise:.2g}", []).append(name)
    for noise, names in by_noise.items():
        print(f"Sensor noise in the command: {noise} RMS for {_whose(scenario, names)}")


def _print(scenario: Scenario, found: dict[str, Any]) -> None:
    print(f"{scenario.name}: {found['agents']} agents, {found['edges']} edges, {scenario.timing}")
    if not scenario.follows_paths:
        _print_spectrum(scenario, found)
        _print_conditions(scenario, found)
    _print_derived(scenario)
    _print_expectations(scenario, found)
    for warning in found["warnings"]:
        print(f"warning: {warning}")


def check(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    if scenario.path:
        make_plan(scenario, read_path(scenario, scenario.path))
    if options.out:
        folder = Folder(
            options.out, scenario.name, options.overwrite, (SCENARIO,), options.scenario
        )
        options.held.enter_context(folder).require_room_for(scenario)
        write_scenario(scenario, folder.path)
    if options.json:
        print(to_json(findings(scenario)), end="")
    else:
        _print(scenario, findings(scenario))
    return 0
