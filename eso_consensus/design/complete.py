"""Fills in all that a scenario omits, in the order in which the values depend on each other."""

import os
from dataclasses import replace
from pathlib import Path

from ..assembly.topology import coupling_arrays
from ..scenario.channels import joint_names, split
from ..scenario.consistency import REAL_TIME, needs_real_time, require_consistent
from ..scenario.errors import BadKeyError
from ..scenario.hearing import is_one_way, require_leader
from ..scenario.schema import AgentSpec, Scenario
from .agent import complete_agent
from .bases import require_room
from .duration import complete_duration
from .gains import coupling_gain
from .line import with_line
from .notes import Notes
from .protocol import USUAL_RATE, complete_protocol, default_rate
from .spectrum import spectrum
from .starts import at_origin, with_random_starts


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
        high = max(ranges, key=lambda n: ranges[n][0])
        low = min(ranges, key=lambda n: ranges[n][1])
        if ranges[high][0] >= ranges[low][1]:
            raise BadKeyError(
                f"agents.{high}.hardware.position_limits",
                f"there is no common pose: {joint_names(scenario, high)[channel]} of {high} needs "
                f"a value above {ranges[high][0]:.4g}, and {joint_names(scenario, low)[channel]} "
                f"of {low} one below {ranges[low][1]:.4g}. Give one an offset or a ratio.",
            )


def _with_gain(scenario: Scenario, notes: Notes) -> Scenario:
    directed = is_one_way(scenario)
    depth = require_leader(scenario) if directed else 0

    def at(gain: float) -> Scenario:
        geared = replace(scenario, protocol=replace(scenario.protocol, gain=gain))
        graph = spectrum(*coupling_arrays(geared), directed)
        return replace(geared, spectrum=replace(graph, depth=depth))

    first = at(scenario.protocol.gain or 1.0)
    gain = coupling_gain(scenario, first.spectrum, USUAL_RATE, notes)
    return first if gain == first.protocol.gain else at(gain)


def complete(scenario: Scenario, folder: Path, try_plants: bool) -> Scenario:
    notes = Notes()
    specs = scenario.agents.values()
    require_consistent(scenario)
    real = needs_real_time(scenario)
    reason = f"{REAL_TIME} need real time; all else runs in lockstep"
    timing = notes.fill(scenario.timing, "timing", "real_time" if real else "lockstep", reason)
    custom = any(":" in (spec.simulated.model or "") for spec in specs)
    folders = scenario.python_path or ((".",) if custom else ())
    scenario = replace(
        scenario,
        timing=timing,  # type: ignore[arg-type]
        python_path=tuple(os.path.normpath(folder / item) for item in folders),
        agents={name: _with_full_path(spec, folder) for name, spec in scenario.agents.items()},
    )
    scenario = _with_gain(with_line(scenario, notes), notes)
    unstarted = [n for n, s in scenario.agents.items() if s.simulated.initial_state is None]
    wanted = set(unstarted)
    bound = scenario.protocol.state_bound
    rate = default_rate(scenario)
    agents = {}
    sizes = {}
    for name in scenario.agents:
        try:
            tried = try_plants or name in wanted or bound is None
            done = complete_agent(scenario, name, rate, notes, tried)
        except BadKeyError as error:
            raise BadKeyError(f"agents.{name}.{error.key}", str(error)) from None
        agents[name], sizes[name] = done
    for name in unstarted:
        key = "plant.initial_state" if agents[name].plant else "hardware.stand_in.initial_state"
        if getattr(agents[name].hardware, "state_type", "") == "Odometry":
            notes.fill(None, key, (0.0, 0.0, 0.0), "odometry starts at zero", name)
            agents[name] = at_origin(agents[name])
            wanted.remove(name)
        else:
            notes.fill(None, key, "random", "from seed, within start_range", name)
    scenario = with_random_starts(
        replace(scenario, agents=agents), {n: sizes[n] for n in unstarted if n in wanted}
    )
    _require_common_pose(scenario)
    require_room(scenario)
    scenario = replace(scenario, protocol=complete_protocol(scenario, notes))
    duration = complete_duration(scenario, notes)
    return replace(scenario, duration=duration, derived=scenario.derived + notes.entries())
