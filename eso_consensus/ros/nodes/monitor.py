"""Listens to a run, shows its progress and writes its results. Control does not need it."""

import math
import posixpath
import time
from argparse import Namespace
from collections import defaultdict
from functools import partial
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Int8
from visualization_msgs.msg import MarkerArray

from ...core.machine.samples import Unwrapper
from ...design.review import design_warnings
from ...report.files import announce, write_result
from ...report.recording import Recording, Track
from ...scenario.errors import listing
from ...scenario.schema import Scenario
from ..messages import diagnostics
from ..messages.driver import COMMAND_TYPES, command_value, driver_of, joint_value
from ..messages.markers import pendulum_markers
from ..runtime.topics import listen
from .base import LoopNode

START_LIMIT = 90.0  # seconds for a run with an end to begin
STALL_LIMIT = 15.0  # seconds without progress that end a lockstep run
SILENT = 3.0  # seconds without diagnostics


class MonitorNode(LoopNode):
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Namespace) -> None:
        super().__init__(name, "", scenario, options, scenario.use_sim_time)
        self._names = options.together or list(scenario.agents)
        self._recording = Recording(scenario, self._names)
        self.interval = 0.02 if self.lockstep else min(0.02, scenario.protocol.period / 2)
        qos, joints = listen(self.lockstep, 4096), defaultdict(list)
        for agent, track in self._recording.tracks.items():
            driver, home = driver_of(scenario, agent), self.in_group(agent)
            reader = driver.joint, Unwrapper(driver.wrap), track
            joints[posixpath.join(home, driver.state_topic)].append(reader)
            kind, topic = COMMAND_TYPES[driver.command_type], str(driver.command_topic)
            callback = partial(self._on_command, driver.joint, track)
            self.create_subscription(kind, posixpath.join(home, topic), callback, qos)
            self.create_subscription(Int8, f"{home}/symbol", partial(self._on_symbol, track), qos)
        for topic, readers in joints.items():
            self.create_subscription(JointState, topic, partial(self._on_state, readers), qos)
        self.create_subscription(DiagnosticArray, diagnostics.TOPIC, self._on_diagnostics, 1000)
        if scenario.reference:
            self.create_subscription(Float64, self.in_group("reference"), self._on_reference, 10)
        self._clock_out = self.create_publisher(Clock, "/clock", 1) if self.lockstep else None
        self._markers = self.create_publisher(MarkerArray, "markers", 1)
        self._sources = {self.in_group(agent, "agent"): agent for agent in self._names}
        self._sources.update({self.in_group(bridge): bridge for bridge in options.bridges})
        self._values: dict[str, dict[str, str]] = defaultdict(dict)
        self._values_at = dict.fromkeys(self._names, -math.inf)
        self._problems: dict[str, None] = {}
        self._moved_at = self._shown_at = time.monotonic()
        self._failure = ""

    def _on_state(self, readers: list[tuple[str, Unwrapper, Track]], message: JointState) -> None:
        for joint, unwrap, track in readers:
            if (reading := joint_value(message.name, message.position, joint)) is not None:
                track.hear_output(unwrap(reading), time.monotonic())

    def _on_command(self, joint: str, track: Track, message: object) -> None:
        if (command := command_value(message, joint)) is not None:
            track.hear_command(command)

    def _on_symbol(self, track: Track, message: Int8) -> None:
        track.hear_value(message.data)

    def _on_reference(self, message: Float64) -> None:
        if math.isfinite(message.data):
            self._recording.reference = message.data

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if source := self._sources.get(status.name):
                self._values[source] = {pair.key: pair.value for pair in status.values}
                self._values_at[source] = time.monotonic()
                for pair in status.values:
                    if pair.key == "problem" and len(self._problems) < 1000:
                        self._problems[f"{source}: {pair.value}"] = None

    def chore(self, now: float) -> None:
        recording, rows = self._recording, self._recording.rows
        clock = self.get_clock().now().nanoseconds / 1e9 if self.scenario.use_sim_time else now
        recording.update(clock, now)
        if recording.rows > rows:
            self._moved_at = now
            self._show_state()
        if now - self._shown_at >= 1:
            self._shown_at = now
            print(self._progress(now), flush=True)
        idle, partial_group = now - self._moved_at, len(self._names) < len(self.scenario.agents)
        patient = math.isinf(self.scenario.duration) or (self.lockstep and partial_group)
        if recording.complete:
            self.finished = not self.lockstep or idle > 2 or self._heard_last_words()
        elif self.lockstep and recording.rows > 1:
            if idle > STALL_LIMIT:
                self._failure = f"the run stalled at t = {recording.time:g} s: {self._holdup(now)}."
        elif recording.rows <= 1 and idle > START_LIMIT and not patient:
            self._failure = f"the run did not start: {self._holdup(now)}."
        self.finished = self.finished or bool(self._failure)

    def _heard_last_words(self) -> bool:
        tracks = self._recording.tracks.items()
        return all(self._values[n].get("samples") == str(track.samples) for n, track in tracks)

    def _show_state(self) -> None:
        if self._clock_out:
            message = Clock()
            message.clock.sec, message.clock.nanosec = divmod(
                round(self._recording.time * 1e9), 10**9
            )
            self._clock_out.publish(message)
        if self._markers.get_subscription_count():
            agents, tracks = self.scenario.agents, self._recording.tracks
            angles = {name: track.output for name, track in tracks.items() if agents[name].plant}
            self._markers.publish(pendulum_markers(angles))

    def _holdup(self, now: float) -> str:
        if silent := [name for name in self._names if now - self._values_at[name] > SILENT]:
            return f"no word from the agent of {listing(silent)}"
        waits = {name: self._values[name].get("waiting for") for name in self._names}
        least = min(track.samples for track in self._recording.tracks.values())
        last = [name for name, track in self._recording.tracks.items() if track.samples == least]
        if starved := [name for name in last if not waits[name]]:
            return f"no measurement from the plant or driver of {listing(starved)}"
        return listing((f"{name} waits for {waits[name]}" for name in last), 3)

    def _progress(self, now: float) -> str:
        recording = self._recording
        if not recording.rows:
            return f"starting: {self._holdup(now)}"
        symbols = sum(track.symbol_messages for track in recording.tracks.values())
        line = f"t = {recording.time:6.1f} s   spread {recording.spread():8.4f}   {symbols} symbols"
        return "   ".join([line, *self._idlers(now)])

    def _idlers(self, now: float) -> list[str]:
        by_state = defaultdict(list)
        for name in self._names:
            heard = now - self._values_at[name] < SILENT
            by_state[self._values[name].get("state") if heard else "silent"].append(name)
        return [
            f"{state}: {listing(names)}" for state, names in by_state.items() if state != "engaged"
        ]

    def close(self) -> int:
        recording, result = self._recording, self._recording.result()
        result.failure = self._failure
        result.warnings = design_warnings(self.scenario) + list(self._problems)
        result.warnings += [f"at the end, {idle}." for idle in self._idlers(time.monotonic())]
        if not recording.complete and math.isfinite(self.scenario.duration):
            result.warnings.append(f"the run was stopped early, at t = {recording.time:g} s.")
        for name in self._names:
            values, parts = self._values[name], ("quantizer", "command", "observer")
            result.saturation[name] = {p: int(values.get(f"saturated {p}", 0)) for p in parts}
        result.serial_bytes = sum(int(v.get("bytes sent", 0)) for v in self._values.values())
        write_result(result, Path(self.options.out))
        return announce(result, Path(self.options.out))
