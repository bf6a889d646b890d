"""Fills in all that a scenario omits, in the order in which the values depend on each other."""

import os
from dataclasses import replace
from pathlib import Path

from ..build import coupling_arrays
from ..scenario.channels import joint_names, split
from ..scenario.consistency import require_consistent
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSpec, Scenario
from .agent import complete_agent
from .notes import Notes
from .protocol import complete_duration, complete_protocol, default_rate
from .spectrum import spectrum
from .starts import with_random_starts


def _with_full_path(spec: AgentSpec, folder: Path) -> AgentSpec:
    if not (spec.hardware and spec.hardware.urdf):
        return spec
    path = os.path.normpath(folder / os.path.expanduser(spec.hardware.urdf))
    return replace(spec, hardware=replace(spec.hardware, urdf=path))


def _require_common_pose(scenario: Scenario) -> None:
    """Version 1 ran such a group until an agent met its limit, and so it still may."""
    machines = [name for name, spec in scenario.agents.items() if spec.hardware]
    for channel in range(scenario.width if machines and scenario.version > 1 else 0):
        ranges = {}
        for name in machines:
            spec = split(scenario, name)[channel]
            limits = getattr(spec.hardware, "position_limits", ())
            ranges[name] = sorted((limit - spec.offset) / spec.ratio for limit in limits)
        high, low = max(ranges, key=lambda n: ranges[n][0]), min(ranges, key=lambda n: ranges[n][1])
        if ranges[high][0] >= ranges[low][1]:
            raise BadKeyError(
                f"agents.{high}.hardware.position_limits",
                f"there is no common pose: {joint_names(scenario, high)[channel]} of {high} needs "
                f"a value above {ranges[high][0]:.4g}, and {joint_names(scenario, low)[channel]} "
                f"of {low} one below {ranges[low][1]:.4g}. Give one an offset or a ratio.",
            )


def complete(scenario: Scenario, folder: Path, try_plants: bool) -> Scenario:
    notes, specs = Notes(), scenario.agents.values()
    require_consistent(scenario)
    real = scenario.faults or scenario.bridge or any(spec.hardware for spec in specs)
    reason = "hardware, faults and bridges need real time; all else runs in lockstep"
    timing = notes.fill(scenario.timing, "timing", "real_time" if real else "lockstep", reason)
    custom = any(":" in (spec.simulated.model or "") for spec in specs)
    folders = scenario.python_path or ((".",) if custom else ())
    scenario = replace(
        scenario,
        timing=timing,  # type: ignore[arg-type]
        python_path=tuple(os.path.normpath(folder / item) for item in folders),
        agents={name: _with_full_path(spec, folder) for name, spec in scenario.agents.items()},
        spectrum=spectrum(*coupling_arrays(scenario)),
    )
    unstarted = [n for n, s in scenario.agents.items() if s.simulated.initial_state is None]
    wanted, bound = set(unstarted), scenario.protocol.state_bound
    rate, agents, sizes = default_rate(scenario), {}, {}
    for name in scenario.agents:
        try:
            tried = try_plants or name in wanted or bound is None
            done = complete_agent(scenario, name, rate, notes, tried)
        except BadKeyError as error:
            raise BadKeyError(f"agents.{name}.{error.key}", str(error)) from None
        agents[name], sizes[name] = done
    for name in unstarted:
        key = "plant.initial_state" if agents[name].plant else "hardware.stand_in.initial_state"
        notes.fill(None, key, "random", "from seed, within start_range", name)
    scenario = with_random_starts(
        replace(scenario, agents=agents), {n: sizes[n] for n in unstarted}
    )
    _require_common_pose(scenario)
    scenario = replace(scenario, protocol=complete_protocol(scenario, notes))
    return replace(scenario, duration=complete_duration(scenario, notes), derived=notes.entries())
