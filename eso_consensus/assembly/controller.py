"""Chooses a controller's parts. This is the one place that lists the checks on a robot."""

from collections.abc import Sequence

import numpy as np

from ..control.feedback import Feedback, LimitedFeedback, PapersFeedback
from ..control.law import Law
from ..control.navigator import Navigator
from ..control.norms import EachChannel, Euclidean
from ..control.reference_generator import ReferenceGenerator
from ..control.setup import Setup, axes_of, gather, tunings_of
from ..controller import Controller, Parts
from ..plants.simulator import Member
from ..robots.interface import Interface
from ..robots.kinds import robot_of
from ..safety.detectors import NoHeadway, Runaway, Standstill, Windup
from ..safety.filters import FiniteFilter
from ..safety.impulse_limit import ImpulseLimit
from ..safety.oscillation import Oscillation
from ..safety.outlier_filter import OutlierFilter
from ..safety.position_limits import PositionLimits
from ..safety.response import ResponseMonitor
from ..safety.resumption import Resumption


def make_controller(members: Sequence[Member], setups: Sequence[Setup]) -> Controller:
    """One controller for members that are alike."""
    parts = hardware_parts(members, setups) if setups[0].hardware else plant_parts(setups)
    return Controller(setups, parts)


def make_interface(members: Sequence[Member], setups: Sequence[Setup]) -> Interface:
    robots = [robot_of(*member) for member in members]
    return robots[0].interface(setups, robots)


def plant_parts(setups: Sequence[Setup]) -> Parts:
    tunings = tunings_of(setups)
    interface = Interface(setups, ())
    law = Law(tunings)
    feedback: Feedback = PapersFeedback(law)
    if not all(tuning.is_the_papers_law for tuning in tunings):
        generator = ReferenceGenerator(tunings, EachChannel(), None)
        feedback = LimitedFeedback(law, generator, interface.limit)
    return Parts(interface, FiniteFilter(len(tunings)), feedback)


def hardware_parts(members: Sequence[Member], setups: Sequence[Setup]) -> Parts:
    tunings = tunings_of(setups)
    axes = axes_of(setups)
    interface = make_interface(members, setups)
    law = Law(tunings)
    outlier_filter = OutlierFilter(setups, interface.catch_up)

    navigator = _navigator(setups, interface)
    body_width = len(setups[0].tunings) if navigator else 1  # channels that move as one
    norm = Euclidean(body_width) if navigator else EachChannel()
    generator = ReferenceGenerator(tunings, norm, navigator)
    feedback = LimitedFeedback(law, generator, interface.limit, interface.integrates_input)
    if setups[0].passive:
        return Parts(interface, outlier_filter, feedback, navigator=navigator)
    impulse_limit = None
    if interface.holds_load and tunings[0].order == 2:  # its input is a force, and can add up
        impulse_limit = ImpulseLimit(setups, generator)

    limited = np.isfinite(gather(axes, "position_limits")).any()
    detectors = [
        Runaway(setups),
        Standstill(setups, interface.holds_load, interface.lag, body_width, bool(impulse_limit)),
        Windup(setups, interface.holds_load),
        Oscillation(setups),
        *interface.detectors,
    ]
    if navigator:
        detectors.append(NoHeadway(setups))
    return Parts(
        interface,
        outlier_filter,
        feedback,
        position_limits=PositionLimits(axes) if limited else None,
        response=ResponseMonitor(setups, detectors, generator, interface.causes),
        navigator=navigator,
        impulse_limit=impulse_limit,
        resumption=Resumption(setups),
    )


def _navigator(setups: Sequence[Setup], interface: Interface) -> Navigator | None:
    bodies = [setup.hardware.body for setup in setups if setup.hardware and setup.hardware.body]
    return Navigator(setups, bodies, interface) if bodies else None
