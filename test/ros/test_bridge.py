import numpy as np
import pytest
from cable import Cable
from helpers import ROOT, below, summary, table
from live import fresh_domain

# A push during the outage, more than the motor can cancel, so that the two ends come apart.
KICK = "p5: {command_limit: 40, plant: {kicks: [{time: 8, change: [0, 5, 0]}], "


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


@pytest.mark.parametrize("error_rate, within", [(0, 0.02), (0.01, 0.05)])
def test_two_domains_agree_over_1200_baud(lab, write, error_rate, within):
    cable = Cable(lab.folder, 1200, error_rate)
    runs = start(lab, write, cable)
    runs[1].reach(24)
    spreads = np.ptp(stop(lab, runs), axis=1)
    cable.unplug()
    print("measured: bytes", cable.carried)
    below(within, "spread", spreads[-60:])
    counted = sum(
        summary(path.parent)["symbols"]["serial_bytes"]
        for path in lab.folder.glob("*/summary.json")
    )
    assert counted == pytest.approx(cable.carried, rel=0.1)


def test_the_group_recovers_after_the_port_was_away_for_10_s(lab, write):
    cable = Cable(lab.folder, 1200)
    runs = start(lab, write, cable, KICK)
    runs[1].reach(5)
    cable.unplug()
    runs[1].reach(16)
    cable.plug()
    runs[1].reach(32)
    spreads = np.ptp(stop(lab, runs), axis=1)
    cable.unplug()
    assert spreads[-200:-170].min() > 0.5
    below(0.02, "spread", spreads[-40:])
