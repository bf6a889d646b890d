"""Listens to a run, shows its progress and writes its results. Control does not need it."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Empty, Float64MultiArray
from visualization_msgs.msg import MarkerArray

from ...report.events import Event, changes
from ...report.files import announce
from ...report.folder import drop_earlier_files
from ...report.journal import FLUSH_INTERVAL, Journal, Progress
from ...report.reading import read_result, write_report
from ...report.recording import Recording, Track
from ...report.status import Status
from ...robots.kinds import messages_of, robot_of
from ...robots.messages import Messages
from ...scenario.channels import labels
from ...scenario.errors import listing
from ...scenario.hearing import heard
from ...scenario.resolved import Scenario
from ..messages import diagnostics
from ..messages.diagnostics import SILENT
from ..messages.group import GroupMessages
from ..messages.markers import obstacle_markers, pendulum_markers, robot_markers
from ..messages.paths import TRACKING, Report
from ..runtime.options import Options
from ..runtime.topics import MONITORS, as_agent_sees, listen
from .base import LoopNode
from .clock import RunClock
from .reference import hear_reference, keep_reference

SLOW_START = 15.0  # seconds after which the progress says what holds the start up
START_LIMIT = 90.0  # seconds for a run with an end to begin
STALL_LIMIT = 15.0  # seconds without progress that end a lockstep run


class MonitorNode(LoopNode):
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        real = any(spec.hardware for spec in scenario.agents.values())
        super().__init__(name, "", scenario, options, real or scenario.use_sim_time)
        self._names = list(options.together or scenario.agents)
        self._recording = Recording(scenario, self._names, options.outputs_only)
        self.interval = 0.02 if self.lockstep else min(0.02, scenario.protocol.period / 2)
        self.create_publisher(Empty, MONITORS, 1)
        self._group = GroupMessages(scenario)
        self._subscribe()
        self._clock_out = RunClock(self) if self.lockstep else None
        self._markers = self.create_publisher(MarkerArray, "markers", 1)
        self._sources = {self.in_group(agent, "agent"): agent for agent in self._names}
        self._sources.update({self.in_group(bridge): bridge for bridge in options.bridges})
        self._plants = {self.in_group(agent, "plant"): agent for agent in self._names}
        self._exploding: dict[str, bool] = {}
        self._statuses: dict[str, Status] = defaultdict(lambda: Status("silent"))
        self._heard_at = dict.fromkeys(self._names, -math.inf)
        self._silent: set[str] = set()  # the agents that have stopped reporting
        self._folder = Path(options.out)
        self._journal = Journal(self._folder, scenario, self._names, not options.outputs_only)
        self._flushed_at = -math.inf
        self._goal = list(self._recording.reference)  # the last that was given
        self._path = 0  # likewise, its mark
        self._shown_at = time.monotonic()
        self._moved_at = self._shown_run_time = self._run_time()
        speed = options.speed if self.lockstep else 1.0
        self._row_time = scenario.protocol.period / speed if speed else 0.0  # between two rows
        self._failure = ""

    def _subscribe(self) -> None:
        group = self._group
        everything = listen(self.lockstep, 4096)
        states = defaultdict(list)
        commands = defaultdict(list)
        for agent, track in self._recording.tracks.items():
            messages = messages_of(self.scenario, agent)
            home = self.in_group(agent)
            state_topic = as_agent_sees(messages.state_topic, home)
            states[messages.state_class, state_topic].append((messages, track))
            if self.scenario.follows_paths:
                callback = partial(self._on_tracking, track)
                self.create_subscription(Float64MultiArray, f"{home}/{TRACKING}", callback, 1)
            if self.options.outputs_only:
                continue
            for part in () if self.scenario.agents[agent].passive else messages.by_topic():
                command_topic = as_agent_sees(part.command_topic, home)
                commands[part.command_class, command_topic].append((part, track))
            topic = f"{home}/{group.symbol_topic}"
            callback = partial(self._on_symbol, track)
            self.create_subscription(group.symbol_class, topic, callback, everything)
        rate = max(self.scenario.agents[agent].rate for agent in self._names)
        samples = max(8, math.ceil(2 * rate * self.interval))  # the verdict takes every one
        for topics, handle, depth in (
            (states, self._on_state, samples),
            (commands, self._on_command, 2),  # a row takes only the newest
        ):
            for (kind, topic), readers in topics.items():
                qos = everything if self.lockstep else listen(False, depth * len(readers))
                self.create_subscription(kind, topic, partial(handle, readers), qos)
        self.create_subscription(DiagnosticArray, diagnostics.TOPIC, self._on_diagnostics, 1000)
        if self.scenario.reference:
            hear_reference(self, self._take_goal, lambda: self._recording.reference, self._refuse)
            keep_reference(self, self._take_reference)

    def _on_state(self, readers: list[tuple[Messages, Track]], message: Any) -> None:
        for messages, track in readers:
            if (reading := messages.reading(message)) is not None:
                track.hear_reading(reading, self._run_time())

    def _on_command(self, readers: list[tuple[Messages, Track]], message: Any) -> None:
        for messages, track in readers:
            if (command := messages.command(message)) is not None:
                track.hear_command(messages.merged(track.command, command))

    def _on_symbol(self, track: Track, message: Any) -> None:
        for value in self._group.values(message):
            track.hear_value(value)

    def _on_tracking(self, track: Track, message: Float64MultiArray) -> None:
        report = Report.read(message)
        track.tracking = report.tracking
        if report.path not in (0, self._path):
            self._path = report.path
            self._note("", "goal", f"path {report.path}")

    def _note(self, name: str, event: str, detail: str = "") -> None:
        self._journal.add_event(Event(self._recording.time, name, event, detail))

    def _take_goal(self, values: Sequence[float]) -> None:
        self._take_reference(values)
        if self._recording.reference is values and [*values] != self._goal:
            self._goal = [*values]
            self._note("", "goal", " ".join(f"{value:.9g}" for value in values))

    def _refuse(self, reason: str) -> None:
        self._note("", "goal refused", reason)

    def _take_reference(self, values: Sequence[float]) -> None:
        if len(values) == self.scenario.width and all(map(math.isfinite, values)):
            self._recording.reference = values

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for written in message.status:
            if agent := self._plants.get(written.name):
                self._exploding[agent] = bool(Status.read(written).warnings)
            elif source := self._sources.get(written.name):
                self._take_status(source, Status.read(written))

    def _take_status(self, name: str, status: Status) -> None:
        before = None if name in self._silent else self._statuses[name]
        for event in changes(self._recording.time, name, before, status):
            self._journal.add_event(event)
        self._statuses[name] = status
        self._heard_at[name] = time.monotonic()
        self._silent.discard(name)
        if status.frame:
            self._recording.tracks[name].hear_frame(status.frame)

    def periodic_task(self, now: float) -> None:
        recording = self._recording
        run_time = self._run_time()
        if rows := recording.update(run_time, run_time):
            self._moved_at = run_time
            self._show_state()
        for row in rows:
            self._journal.add_row(row)
        if now - self._flushed_at >= FLUSH_INTERVAL:
            self._flushed_at = now
            self._note_silences(now)
            self._flush(self._progress_so_far())
        if now - self._shown_at >= 1:
            paused = run_time == self._shown_run_time
            self._shown_at = now
            self._shown_run_time = run_time
            print(self._progress(now) + "   the simulator is paused" * paused, flush=True)
        idle = run_time - self._moved_at - self._row_time
        partial_group = len(self._names) < len(self.scenario.agents)
        patient = math.isinf(self.scenario.duration) or (self.lockstep and partial_group)
        if recording.complete:
            self.finished = (
                not self.lockstep or run_time - self._moved_at > 2 or self._heard_last_words()
            )
        elif self.lockstep and recording.rows > 1:
            if idle > STALL_LIMIT:
                self._failure = f"the run stalled at t = {recording.time:g} s: {self._holdup(now)}."
        elif recording.rows <= 1 and idle > START_LIMIT and not patient:
            self._failure = f"the run did not start: {self._holdup(now)}."
        self.finished = self.finished or bool(self._failure)

    def _note_silences(self, now: float) -> None:
        for name in self._names:
            if name not in self._silent and SILENT < now - self._heard_at[name] < math.inf:
                self._silent.add(name)
                self._note(name, "silent", f"it has not reported for {SILENT:g} s.")

    def _progress_so_far(self) -> Progress:
        tracks = self._recording.tracks.values()
        counts = {name: self._statuses[name].counts for name in self._sources.values()}
        parts = "quantizer", "command", "observer"
        return Progress(
            names=self._names,
            time=self._recording.time,
            symbol_messages=sum(track.symbol_messages for track in tracks),
            link_control=sum(track.link_control for track in tracks),
            serial_bytes=sum(told.get("bytes sent", 0) for told in counts.values()),
            saturation={
                name: {part: counts[name].get(f"saturated {part}", 0) for part in parts}
                for name in self._names
            },
            exploding=[name for name in self._names if self._exploding.get(name)],
            failure=self._failure or self._journal.problem,
        )

    def _flush(self, progress: Progress) -> None:
        if not self._journal.problem:
            self._journal.flush(progress)
            if self._journal.problem:
                print(f"error: {self._journal.problem} The run goes on.", flush=True)

    def _run_time(self) -> float:
        """In lockstep, the time on /clock may be our own, and would stall with the run."""
        return time.monotonic() if self.lockstep else self.robot_time()

    def _heard_last_words(self) -> bool:
        tracks = self._recording.tracks.items()
        return all(self._statuses[n].counts.get("samples") == t.samples for n, t in tracks)

    def _show_state(self) -> None:
        if self._clock_out:
            self._clock_out.tell(self._recording.time)
        if self._markers.get_subscription_count():
            angles = {
                label: output
                for name, track in self._recording.tracks.items()
                if self.scenario.agents[name].plant
                for label, output in zip(labels(self.scenario, name), track.output, strict=True)
            }
            tracks = self._recording.tracks.items()
            robots = {
                name: (t.centre, t.output[: len(t.output) - body.oriented])
                for name, t in tracks
                if (body := robot_of(self.scenario, name).body)
            }
            markers = robot_markers(robots, heard(self.scenario), self.scenario.clearance or 0.2)
            markers += obstacle_markers(self.scenario.obstacles or ())
            markers = pendulum_markers(angles) + markers
            for marker in markers:
                marker.header.frame_id = self.scenario.frame
            self._markers.publish(MarkerArray(markers=markers))

    def _holdup(self, now: float) -> str:
        if silent := [name for name in self._names if now - self._heard_at[name] > SILENT]:
            return f"no report from the agent of {listing(silent)}"
        waits = {name: self._statuses[name].waiting_for for name in self._names}
        least = min(track.samples for track in self._recording.tracks.values())
        last = [name for name, track in self._recording.tracks.items() if track.samples == least]
        if starved := [name for name in last if not waits[name]]:
            return f"no measurement from the plant or driver of {listing(starved)}"
        return listing((f"{name} waits for {waits[name]}" for name in last), 3)

    def _progress(self, now: float) -> str:
        recording = self._recording
        if not recording.rows:
            if self._run_time() - self._moved_at > SLOW_START:
                return f"still starting: {self._holdup(now)}"
            up = sum(now - self._heard_at[name] < SILENT for name in self._names)
            if up == len(self._names):
                return "starting: all agents are up, and wait for their first readings"
            return f"starting: heard from {up} of {len(self._names)} agents"
        spread = recording.spread()
        figure = f"{spread:8.4f}" if math.isfinite(spread) else " unknown"
        line = f"t = {recording.time:6.1f} s   spread {figure}"
        if self.scenario.follows_paths:
            progress, _, _, arrived = min([*track.tracking] for track in recording.tracks.values())
            line += "   arrived" if arrived else f"   at {progress:.1f} s of path"
        if not self.options.outputs_only:
            line += f"   {sum(t.symbol_messages for t in recording.tracks.values())} symbols"
        if self._journal.problem:
            line += "   NOT RECORDED"
        return "   ".join([line, *self._idlers(now)])

    def _idlers(self, now: float) -> list[str]:
        by_state = defaultdict(list)
        for name in self._names:
            alive = now - self._heard_at[name] < SILENT
            status = self._statuses[name]
            state = "holding" if status.holding and status.warnings else status.state
            by_state[state if alive else "silent"].append(name)
        return [
            f"{state}: {listing(names)}" for state, names in by_state.items() if state != "engaged"
        ]

    def close(self) -> int:
        recording = self._recording
        progress = self._progress_so_far()
        progress.ended = True
        progress.last_words = [f"at the end, {idle}." for idle in self._idlers(time.monotonic())]
        if not recording.complete and math.isfinite(self.scenario.duration):
            progress.last_words.append(f"the run was stopped early, at t = {recording.time:g} s.")
        self._flush(progress)
        self._journal.close()
        progress.failure = progress.failure or self._journal.problem
        result = read_result(self.scenario, self._folder, progress)
        write_report(result, self._folder)
        if not self._journal.problem:
            drop_earlier_files(self._folder)
        return announce(result, self._folder)
