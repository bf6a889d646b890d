"""Reaches running agents from outside: to hear their status, and to arm or disarm them."""

import json
import os
import posixpath
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import SetBool, Trigger

from ...load import load_scenario
from ...report.status import Status
from ...scenario.errors import ScenarioError
from ...scenario.resolved import Scenario
from ...scenario.settings import OVERRIDES, differences, digest_of, settings_of
from ...stop import StopFlag
from ..messages.diagnostics import SILENT, TOPIC
from ..runtime.context import destroy
from ..runtime.topics import DISABLE, FORGET, LATCHED, SETTINGS

PATIENCE = 15.0  # seconds
LOOK = 3.0  # seconds
RETRY = 1.0  # for disarming only: a second arming could clear a fault that came between
FAR_ENDS = "the far ends of the line"
EDITED = "Start the run again, or name the scenario.yaml in its folder."


class Remote:
    """It switches the agents in `names`, and hears all those of their group."""

    def __init__(self, names: list[str], namespace: str, stop: StopFlag) -> None:
        self.names = names
        self._stop = stop
        self._root = posixpath.join("/", namespace)
        self._node = rclpy.create_node(f"remote_{os.getpid()}", start_parameter_services=False)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._clients: dict[str, Any] = {}
        self._settings: dict[str, list[Any]] = {}  # the messages in which each has told them
        self._heard: dict[str, tuple[float, Status]] = {}
        self._node.create_subscription(DiagnosticArray, TOPIC, self._on_diagnostics, 1000)

    def __enter__(self) -> "Remote":
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        destroy(self._node)

    def _topic(self, *names: str) -> str:
        return posixpath.join(self._root, *names)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for written in message.status:
            home, role = posixpath.split(written.name)
            if role == "agent" and posixpath.dirname(home) == self._root:
                self._heard[posixpath.basename(home)] = time.monotonic(), Status.read(written)

    @property
    def statuses(self) -> dict[str, Status]:
        """The newest of each agent that has not fallen silent."""
        now = time.monotonic()
        return {name: status for name, (at, status) in self._heard.items() if now - at < SILENT}

    @property
    def chosen(self) -> dict[str, Status]:
        """The same, of `names` only."""
        statuses = self.statuses
        return {name: statuses[name] for name in self.names if name in statuses}

    @property
    def unheard(self) -> list[str]:
        statuses = self.statuses
        return [name for name in self.names if name not in statuses]

    def wait_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """It also returns once the time is up, or the user has asked to stop."""
        deadline = time.monotonic() + seconds
        while not (condition() or self._stop) and time.monotonic() < deadline:
            self._executor.spin_once(0.02)

    def as_run(self, scenario: Scenario, source: str, overrides: list[str]) -> Scenario:
        """The file with the `--set` of its run, if the agents tell of any, and then `overrides`."""
        for name, status in self.chosen.items():
            notes = status.notes
            if OVERRIDES in notes and notes["settings"] != digest_of(settings_of(scenario, name)):
                with suppress(ScenarioError):  # another file, whose differences are then named
                    return load_scenario(source, [*json.loads(notes[OVERRIDES]), *overrides])
        return scenario

    def contradictions(self, scenario: Scenario) -> dict[str, str]:
        """The agents that run on other settings than `scenario`, each with what differs."""
        found = {}
        for name, status in self.statuses.items():
            if name not in scenario.agents:
                if any(f"link {member}" in status.notes for member in scenario.agents):
                    found[name] = "it is not in this file, so the others do not hear it."
            elif name in self.names and (digest := status.notes.get("settings")):
                settings = settings_of(scenario, name)
                if digest != digest_of(settings):
                    found[name] = f"{self._differences(name, settings)}. {EDITED}"
        return found

    def _differences(self, name: str, settings: dict[str, Any]) -> str:
        if name not in self._settings:
            kept = self._settings[name] = []
            topic = self._topic(name, SETTINGS)
            self._node.create_subscription(String, topic, kept.append, LATCHED)
        self.wait_until(lambda: bool(self._settings[name]), LOOK)
        if not self._settings[name]:
            return "it runs on other settings than this file has"
        return differences(json.loads(self._settings[name][-1].data), settings)

    def _absent(self) -> list[str]:
        for name in self.names:
            if name not in self._clients:
                service = self._topic(name, "enable")
                self._clients[name] = self._node.create_client(SetBool, service)
        return [name for name in self.names if not self._clients[name].service_is_ready()]

    def reach(self) -> list[str]:
        """Return the agents whose service was not found."""
        self.wait_until(lambda: not self._absent(), PATIENCE)
        return self._absent()

    def forget(self, gone: list[str]) -> None:
        """Tell the agents that these robots no longer stand where they were last heard."""
        publisher = self._node.create_publisher(String, self._topic(FORGET), 100)
        self.wait_until(lambda: publisher.get_subscription_count() >= len(self.names), PATIENCE)
        for name in gone:
            publisher.publish(String(data=name))
        publisher.wait_for_all_acked(Duration(seconds=LOOK))

    def arm(self) -> dict[str, str]:
        """Once all are reached, arm them together. Return the cause for each that is not armed."""
        request = SetBool.Request(data=True)
        calls = {name: self._clients[name].call_async(request) for name in self.names}
        self.wait_until(lambda: all(call.done() for call in calls.values()), PATIENCE)
        replies = {name: call.result() for name, call in calls.items()}
        return {
            name: reply.message if reply else "it did not answer."
            for name, reply in replies.items()
            if not (reply and reply.success)
        }

    def disarm(self, line: float, interruptible: bool = True) -> list[str]:
        """Return the agents that did not answer.

        With the round of a shared `line`, this end's bridge is asked to disarm the far ones.
        """
        relay = _Relay(self._node, self._topic(DISABLE)) if line else None
        calls: dict[str, list[Any]] = {name: [] for name in self.names}
        called_at = dict.fromkeys(self.names, -RETRY)
        deadline = time.monotonic() + PATIENCE + 3 * line
        pending = self.names
        while (pending or (relay and not relay.confirmed)) and (now := time.monotonic()) < deadline:
            if self._stop and interruptible:
                break
            absent = self._absent()
            for name in pending:
                if name not in absent and now - called_at[name] > RETRY:
                    calls[name].append(self._clients[name].call_async(SetBool.Request(data=False)))
                    called_at[name] = now
            self._executor.spin_once(0.02)
            pending = [name for name in pending if not any(call.done() for call in calls[name])]
            pending = relay.unconfirmed(pending, now) if relay else pending
        return pending or ([FAR_ENDS] if relay and not relay.confirmed else [])


class _Relay:
    def __init__(self, node: Node, service: str) -> None:
        self._client: Any = node.create_client(Trigger, service)
        self._due = 0.0
        self._calls: list[Any] = []

    @property
    def confirmed(self) -> bool:
        """Whether all ends have. Where no bridge shows, all agents are here, or are missed."""
        done = [call.result().success for call in self._calls if call.done()]
        return any(done) or not (self._calls or self._client.service_is_ready())

    def unconfirmed(self, names: list[str], now: float) -> list[str]:
        if now >= self._due and self._client.service_is_ready():
            self._calls.append(self._client.call_async(Trigger.Request()))
            self._due = now + RETRY / 4
        for call in filter(lambda call: call.done(), self._calls):
            names = [name for name in names if name in call.result().message.split(",")]
        return names


def is_running(name: str, namespace: str, stop: StopFlag) -> bool:
    """Whether a hardware agent of this name shows itself within the time that discovery takes."""
    node = rclpy.create_node(f"look_{os.getpid()}", start_parameter_services=False)
    topic = posixpath.join("/", namespace, name, "heartbeat")
    deadline = time.monotonic() + LOOK
    while (
        not (found := node.count_publishers(topic) > 0) and time.monotonic() < deadline and not stop
    ):
        time.sleep(0.05)
    destroy(node)
    return found
