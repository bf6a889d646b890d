"""The examples' own robot and coupling law, over ROS 2."""

import time

import pytest
from helpers import ROOT, below, summary, table
from live import check_equals_simulate, until
from std_msgs.msg import Float64
from tutorials import save_files

EXAMPLES = ROOT / "examples"
HEATERS = EXAMPLES / "heaters.yaml"


def test_heaters_agree_with_their_stand_ins_under_an_own_law(lab):
    run = lab.cli("run", HEATERS, "--stand-ins", f"--out={lab.out}", "--set=reference.value=27")
    run.reach(0.5)
    assert lab.cli("enable", HEATERS).finish() == 0
    until(lambda: run.spread() < 0.05, "agreement")
    run.ctrl_c()
    run.finish()
    below(0.3, "distance from the reference", table(lab.out / "outputs.csv")[-1] - 27)
    assert not summary(lab.out)["faults"]


def test_an_own_law_in_lockstep_equals_simulate(lab, write):
    text = f"python_path: [{EXAMPLES}]\nduration: 3\ngraph: {{shape: path, size: 3}}\n"
    text += 'protocol: {coupling: {law: "saturated_law:Saturated", width: 0.2}}\n'
    lab.run(write(text + "defaults: {rate: 100, plant: {model: joint}}"), speed=0).finish()
    check_equals_simulate(lab.out)


def test_an_own_encoder_in_lockstep_equals_simulate(lab, write):
    text = f"python_path: [{EXAMPLES}]\nduration: 3\ngraph: {{shape: path, size: 3}}\n"
    text += 'protocol: {encoder: {model: "event_trigger:EventTrigger"}}\n'
    lab.run(write(text + "defaults: {rate: 100, plant: {model: joint}}"), speed=0).finish()
    check_equals_simulate(lab.out)


class Oven:
    """A driver that keeps its last duty cycle for ever. It is heavier than its agent believes."""

    def __init__(self, lab):
        self.probe = lab.probe()
        self.duties = self.probe.record(Float64, "/left/duty_cycle")
        self.temperature = 20.0
        self._publisher = self.probe.node.create_publisher(Float64, "/left/temperature", 10)
        self.probe.repeat(self._step)

    @property
    def duty(self):
        return self.duties[-1].data if self.duties else 0.0

    def _step(self):
        time.sleep(0.05)
        self.temperature += 0.05 * (60 * self.duty - (self.temperature - 20)) / 28
        self._publisher.publish(Float64(data=self.temperature))


def test_the_guard_switches_off_the_heater_of_a_killed_agent(lab):
    oven = Oven(lab)
    lab.node("guard", HEATERS, "left")
    agent = lab.node("agent", HEATERS, "left")
    until(lambda: len(oven.duties) > 20, "the stop")
    assert oven.temperature == pytest.approx(20)
    oven.probe.enable("left")
    until(lambda: oven.temperature > 22 and oven.duty > 0.5, "heating")
    agent.popen.kill()
    until(lambda: oven.duty == 0, "the guard's stop", 5)
    hottest = oven.temperature
    until(lambda: oven.temperature < hottest - 0.05, "cooling")


def test_a_field_that_the_message_lacks_is_refused_with_those_that_it_has(lab, tmp_path):
    save_files("python", tmp_path)
    head = tmp_path / "head.py"
    head.write_text(head.read_text().replace('("x", "y")', '("pan", "tilt")'))
    agent = lab.node("agent", tmp_path / "heads.yaml", "a")
    assert agent.finish() == 2
    assert "Vector3 has the fields x (double), y (double), z (double)" in agent.text
