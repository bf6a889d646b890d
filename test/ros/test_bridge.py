import numpy as np
import pytest
from cable import Cable
from helpers import ROOT, below, summary, table
from live import fresh_domain

# A push during the outage, more than the motor can cancel, so that the two ends come apart.
# It must throw the pendulum over the top. After a weaker one it can swing back to where it was.
KICK = "p5: {command_limit: 100, plant: {kicks: [{time: 16, change: [0, 12, 0]}], "


def start(lab, write, cable, p5="p5: {plant: {"):
    text = (ROOT / "examples" / "serial_bridge.yaml").read_text().replace("p5: {plant: {", p5)
    for port in cable.ports:
        text = text.replace("/dev/ttyUSB0", str(port), 1)
    return [
        lab.run(write(text), only=only, out=lab.folder / only, domain=fresh_domain(), duration=600)
        for only in ("p1,p2", "p3,p4,p5")
    ]


def stop(lab, runs):
    """Both ends' outputs side by side, aligned at the moment at which they were stopped."""
    for run in runs:
        run.ctrl_c()
    for run in runs:
        run.finish()
    tables = [table(lab.folder / only / "outputs.csv") for only in ("p1,p2", "p3,p4,p5")]
    return np.hstack([rows[-min(map(len, tables)) :] for rows in tables])


@pytest.mark.alone
def test_two_domains_agree_over_1200_baud_and_recover_from_an_outage_and_damage(lab, write):
    cable = Cable(lab.folder, 1200)
    runs = start(lab, write, cable, KICK)
    runs[1].reach(13)
    cable.unplug()
    runs[1].reach(23)
    cable.plug()
    runs[1].reach(36)
    cable.error_rate = 0.01
    runs[1].reach(44)
    spreads = np.ptp(stop(lab, runs), axis=1)
    cable.unplug()
    below(0.02, "spread on a clean line", spreads[-340:-320])
    assert spreads[-250:-230].min() > 0.5
    below(0.02, "spread after the outage", spreads[-100:-85])
    below(0.05, "spread with 1% of bytes damaged", spreads[-80:])
    print("measured: bytes", cable.carried)
    counted = sum(
        summary(path.parent)["symbols"]["serial_bytes"]
        for path in lab.folder.glob("*/summary.json")
    )
    assert counted == pytest.approx(cable.carried, rel=0.1)


def test_channels_cross_the_line(lab, write):
    cable = Cable(lab.folder, 2400)
    ends = [
        f"{{port: {port}, agents: [{name}]}}" for port, name in zip(cable.ports, "ab", strict=True)
    ]
    text = f"bridge: {{baud: 2400, ends: [{', '.join(ends)}]}}\ngraph: {{edges: [[a, b]]}}\n"
    text += (
        "channels: [x, y, z]\nreference: {value: [1, -2, 3], pinned: [a]}\nprotocol: {gain: 2}\n"
    )
    path = write(text + "duration: 14\ndefaults: {rate: 50, plant: {model: chain, order: 1}}")
    runs = [lab.run(path, only=n, out=lab.folder / n, domain=fresh_domain()) for n in "ab"]
    assert [run.finish() for run in runs] == [0, 0]
    cable.unplug()
    below(
        0.05,
        "distance from the reference",
        table(lab.folder / "b" / "outputs.csv")[-1] - [1, -2, 3],
    )
