"""Real processes, and a real node from which to watch and feed them."""

import importlib.util
import itertools
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from helpers import ROOT, below, summary, table, until
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import SetBool

from eso_consensus import load_scenario, simulate

HAS_LAUNCH = importlib.util.find_spec("launch_testing") is not None
NO_LAUNCH = "launch_testing is absent; the same checks run through `eso-consensus run`"
both_launchers = pytest.mark.parametrize(
    "launcher",
    ["run", pytest.param("launch", marks=pytest.mark.skipif(not HAS_LAUNCH, reason=NO_LAUNCH))],
)
_domains = itertools.count(os.getpid())


def isolated(domain):
    names = {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    if os.environ.get("ROS_DISTRO") == "humble":
        names["ROS_LOCALHOST_ONLY"] = "1"
    return names | {"ROS_STATIC_PEERS": ""}


def mujoco_driver(*joints):
    return [sys.executable, str(ROOT / "examples" / "mujoco_driver.py"), *joints]


def fresh_domain():
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    return 20 + (2 * next(_domains) + worker % 2) % 80


def alive(process):
    with suppress(psutil.NoSuchProcess):  # it can end between any two calls
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    def __init__(self, command, domain, log, terminal=None, **environment):
        self.log = log
        with log.open("w") as file:
            self.popen = subprocess.Popen(
                [str(part) for part in command],
                env=os.environ | isolated(domain) | environment,
                stdin=subprocess.DEVNULL,
                stdout=terminal or file,
                stderr=terminal or file,
                start_new_session=True,
            )
        self._seen = set()

    @property
    def text(self):
        return self.log.read_text()

    def await_text(self, words):
        """A run passes its nodes' lines on, so they can come after the diagnostics that agree."""
        until(lambda: words in self.text, f"{words!r} in the log")

    def children(self):
        if self.popen.poll() is None:
            self._seen.update(psutil.Process(self.popen.pid).children(recursive=True))
        return [child for child in self._seen if alive(child)]

    def node(self, role, name):
        def find():
            for child in self.children():
                with suppress(psutil.NoSuchProcess):
                    words = child.cmdline()
                    if role in words and name in words[words.index(role) + 2].split(","):
                        return child

        return until(find, f"the {role} of {name}")

    def reach(self, seconds):
        def reached():
            assert self.popen.poll() is None, self.text
            lines = [
                line.split("t = ")[1] for line in self.text.splitlines() if " s   spread" in line
            ]
            return lines and float(lines[-1].split()[0]) >= seconds

        until(reached, f"t = {seconds}", 90 + 3 * seconds)

    def spread(self):
        """In the monitor's newest line of progress."""
        assert self.popen.poll() is None, self.text
        return float(re.findall(r"spread +(\S+) ", self.text)[-1].replace("unknown", "inf"))

    def ctrl_c(self):
        self.children()
        os.killpg(self.popen.pid, signal.SIGINT)

    def finish(self, seconds=240):
        """Wait for a clean end, and return the exit status."""
        self.children()
        status = self.popen.wait(seconds)
        assert "Traceback" not in self.text and not self.children(), self.text
        return status

    def end(self):
        if self.popen.poll() is None:
            self.children()
            for number in signal.SIGTERM, signal.SIGCONT:  # a background job may ignore SIGINT
                os.killpg(self.popen.pid, number)
            try:
                self.popen.wait(20)
            except subprocess.TimeoutExpired:
                self.popen.kill()
        for child in self.children():
            with suppress(psutil.NoSuchProcess):
                child.kill()


class Probe:
    def __init__(self, domain):
        self._context, self._stop = rclpy.Context(), False
        os.environ.update(isolated(domain))
        rclpy.init(
            args=[],
            context=self._context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node(
            "probe", context=self._context, start_parameter_services=False
        )
        self._statuses = self.record(DiagnosticArray, "/diagnostics")
        self.executor = SingleThreadedExecutor(context=self._context)
        self.executor.add_node(self.node)
        self._threads = []
        self.repeat(lambda: self.executor.spin_once(0.05))

    def add_node(self, name, namespace, served=True):
        node = rclpy.create_node(name, namespace=namespace, context=self._context)
        if served:
            self.executor.add_node(node)
        return node

    def repeat(self, work):
        def loop():
            while not self._stop:
                work()

        self._threads.append(threading.Thread(target=loop))
        self._threads[-1].start()

    def record(self, kind, topic, reliability=ReliabilityPolicy.RELIABLE):
        messages, qos = [], QoSProfile(depth=1000, reliability=reliability)
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def status(self, node):
        """A node's newest diagnostics, as a dict with all its problems in one text."""
        found = (
            s for message in reversed(self._statuses) for s in message.status if s.name == node
        )
        pairs = getattr(next(found, None), "values", [])
        problems = " ".join(pair.value for pair in pairs if pair.key == "problem")
        return {"state": None} | {pair.key: pair.value for pair in pairs} | {"problem": problems}

    def await_state(self, agent, state):
        until(lambda: self.status(f"/{agent}/agent")["state"] == state, f"{agent} to be {state}")

    def call(self, kind, name, request):
        client = self.node.create_client(kind, name)
        until(client.service_is_ready, name)
        for _ in range(10):  # a reply is lost until the server has discovered us
            future, deadline = client.call_async(request), time.monotonic() + 2
            until(lambda: future.done() or time.monotonic() > deadline, name)  # noqa: B023
            if future.done():
                return future.result()
        raise AssertionError(f"{name} did not answer")

    def enable(self, agent, on=True):
        assert self.call(SetBool, f"/{agent}/enable", SetBool.Request(data=on)).success

    def listeners(self, topic):
        infos = self.node.get_subscriptions_info_by_topic(topic)
        return {f"{info.node_namespace.rstrip('/')}/{info.node_name}" for info in infos}

    def close(self):
        self._stop = True
        for thread in self._threads:
            thread.join()
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)


class Lab:
    """One test's ROS domain and folder, and all that it starts there."""

    def __init__(self, folder):
        self.folder, self.out, self.domain = folder, folder / "out", fresh_domain()
        self._processes, self._probes = [], []

    def start(self, *command, domain=None, **environment):
        log = self.folder / f"{len(self._processes)}.log"
        self._processes.append(Process(command, domain or self.domain, log, **environment))
        return self._processes[-1]

    def cli(self, *arguments, **options):
        return self.start(sys.executable, "-m", "eso_consensus", *arguments, **options)

    def node(self, *arguments, **options):
        return self.start(sys.executable, "-m", "eso_consensus.ros.entry", *arguments, **options)

    def run(self, scenario, launcher="run", domain=None, **flags):
        flags = {"out": self.out} | flags
        if launcher == "run":
            words = [f"--{k.replace('_', '-')}={v}".removesuffix("=True") for k, v in flags.items()]
            return self.cli("run", scenario, *words, domain=domain)
        arguments = [f"{key}:={value}" for key, value in ({"scenario": scenario} | flags).items()]
        return self.start("ros2", "launch", "eso_consensus", "consensus.launch.py", *arguments)

    def probe(self, domain=None):
        self._probes.append(Probe(domain or self.domain))
        return self._probes[-1]

    def close(self):
        while self._processes:
            for child in (process := self._processes.pop()).children():
                with suppress(psutil.NoSuchProcess):
                    if "monitor" in child.cmdline():  # it would take seconds over an unread report
                        child.kill()
            process.end()
            print(f"--- {' '.join(process.popen.args)}\n{process.text}")
        while self._probes:
            self._probes.pop().close()


def check_wiring(probe, graph, root=""):
    """Each symbol topic has exactly the neighbours and the monitor, and nothing else is shared."""
    wanted = {}
    for name, neighbours in graph.items():
        wanted[f"{root}/{name}/symbol"] = {f"{root}/{other}/agent" for other in neighbours}
        wanted[f"{root}/{name}/joint_states"] = {f"{root}/{name}/agent"}
        wanted[f"{root}/{name}/command"] = {f"{root}/{name}/plant"}
    wanted = {topic: nodes | {f"{root}/monitor"} for topic, nodes in wanted.items()}
    until(lambda: {topic: probe.listeners(topic) for topic in wanted} == wanted, wanted)


def check_equals_simulate(folder):
    expected = simulate(load_scenario(folder / "scenario.yaml"))
    assert np.array_equal(table(folder / "symbols.csv"), expected.symbols)
    below(1e-6, "distance from simulate", table(folder / "outputs.csv") - expected.outputs)
    assert summary(folder)["symbols"] == expected.summary()["symbols"]
    assert summary(folder)["saturation"] == expected.saturation


def check_consensus(folder, within):
    outputs = table(folder / "outputs.csv")
    below(within, "spread", np.ptp(outputs[len(outputs) * 3 // 4 :], axis=1))
    assert summary(folder)["spread"] <= within and not summary(folder)["failure"]
