"""Fills in all that a scenario omits, in the order in which the values depend on each other."""

import os
from dataclasses import replace
from pathlib import Path

from ..build import coupling_arrays
from ..scenario.consistency import require_consistent
from ..scenario.errors import BadKeyError
from ..scenario.schema import Scenario
from .agent import complete_agent
from .notes import Notes
from .protocol import complete_duration, complete_protocol, default_rate
from .spectrum import spectrum
from .starts import with_random_starts


def complete(scenario: Scenario, folder: Path, try_plants: bool) -> Scenario:
    notes, specs = Notes(), scenario.agents.values()
    require_consistent(scenario)
    real = scenario.faults or scenario.bridge or any(spec.hardware for spec in specs)
    reason = "hardware, faults and bridges need real time; all else runs in lockstep"
    timing = notes.fill(scenario.timing, "timing", "real_time" if real else "lockstep", reason)
    custom = any(spec.plant and ":" in spec.plant.model for spec in specs)
    folders = scenario.python_path or (".",) * custom
    scenario = replace(
        scenario,
        timing=timing,  # type: ignore[arg-type]
        python_path=tuple(os.path.normpath(folder / item) for item in folders),
        spectrum=spectrum(*coupling_arrays(scenario)),
    )
    unstarted = [n for n, s in scenario.agents.items() if s.plant and s.plant.initial_state is None]
    try_plants = try_plants or bool(unstarted) or scenario.protocol.state_bound is None
    rate, agents, sizes = default_rate(scenario), {}, {}
    for name, spec in scenario.agents.items():
        try:
            done = complete_agent(name, spec, rate, scenario.python_path, notes, try_plants)
        except BadKeyError as error:
            raise BadKeyError(f"agents.{name}.{error.key}", str(error)) from None
        agents[name], sizes[name] = done
    for name in unstarted:
        notes.fill(None, "plant.initial_state", "random", "from seed, within start_range", name)
    scenario = with_random_starts(
        replace(scenario, agents=agents), {n: sizes[n] for n in unstarted}
    )
    scenario = replace(scenario, protocol=complete_protocol(scenario, notes))
    return replace(scenario, duration=complete_duration(scenario, notes), derived=notes.entries())
