"""Moves robots that have a body: in formation, clear of everything, and at last to rest.

It acts at four points of each sample. The feedback calls `drive`, and the setpoint generator
calls the others:

    plan   the velocity that the group wants, turned by any detour and projected onto the barrier
    brake  that velocity once it is ramped, slowed if the ramp would take it too near
    drive  the law's input, as the chassis can apply it, slowed by the barrier at the body itself
    tether the setpoint's step, shortened if it would leave the robot behind

The first two keep the setpoint clear. The third keeps the robot clear, wherever its setpoint is.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import NO_LIMIT, floats
from ..links.topology import Topology
from ..robots.group import TRACKING_ERROR, tether_of
from ..robots.interface import MobileInterface
from ..safety.barrier import (
    Gaps,
    allowed_share,
    closing_speeds,
    dot,
    gaps_to,
    joined,
    project,
    retreat,
)
from ..safety.supervisor import Alarm, Event
from ..scenario.batch import Batch
from ..scenario.resolved import Scenario
from .detour import Detour, giving_way, makes_no_headway
from .limits import Clearance, Limit, Scan, Walls
from .rest import Rest
from .shape import swing, swing_velocity
from .sighting import UNSEEN, Sighting
from .unsteadiness import Unsteadiness

SETPOINT_MARGIN = 0.12  # metres between a scan point and a body that stood on its setpoint
BODY_MARGIN = 0.04  # the same for the body itself. It covers the scan's noise and its age
HARD_BRAKING = 2.0  # times the barrier's closing speed, beyond which the ramp is overruled
CREEP = 0.02  # of speed_limit: a closing speed that is always let pass, to slide round a curve
AIM_TIME = 1.0  # seconds of its planned motion by which a chassis aims ahead of the setpoint
PATH_AIM_TIME = 0.5  # the same on a path, whose bends it should not cut
HELD_UP_TIME = 8.0  # seconds of obstruction that are worth a warning. A usual detour takes less
JUMPED = (
    "its pose has jumped by {:.2g} m, which would cost the clearance if it is false. Check its "
    "odometry or its localiser, and arm it again."
)


class Navigator:
    """Its arguments and results have a row for each channel, as the agent's do."""

    def __init__(
        self,
        batch: Batch,
        topologies: Sequence[Topology],
        chassis: MobileInterface,
        ranges: np.ndarray,
    ) -> None:
        first_channels = batch.channels[:: batch.width]
        robots = len(batch.members)
        self._chassis = chassis
        body = chassis.robots[0].body
        assert body
        self._oriented = body.oriented
        dimensions = batch.width - self._oriented
        self._shape = robots, batch.width
        self._space = np.s_[:, :dimensions]  # the channels that are a position
        self._offsets = floats(channel.offset for channel in batch.channels).reshape(self._shape)
        self._speeds = floats(min(c.speed_limit, NO_LIMIT) for c in first_channels)
        accelerations = floats(min(c.acceleration_limit, NO_LIMIT) for c in first_channels)
        self._accelerations = accelerations[:, None]
        self._tethers = floats(tether_of(*member) for member in batch.members)[:, None]
        self._deadbands = floats(_deadband(batch.scenario, place) for place in topologies)
        self.clearance = Clearance(batch, topologies, self._oriented)
        walls = Walls(ranges.reshape(*self._shape, 2)[self._space])
        self._limits: list[Limit] = [self.clearance, walls, Scan(batch, chassis, SETPOINT_MARGIN)]
        self._wall_slots = self.clearance.count + np.arange(2 * dimensions)  # among all gaps
        self._body_limit = Scan(batch, chassis, BODY_MARGIN)
        self._detour = Detour(robots)
        self._rest = Rest(batch, dimensions)
        self._unsteadiness = Unsteadiness(robots, dimensions)
        self._step = 0.0
        self._obstructed = np.zeros(robots, bool)
        self._obstacles = np.zeros(robots, int)  # what obstructed each robot last
        self._body_held = np.zeros(robots, bool)  # by its scan, wherever its setpoint is
        self._held_up_for = np.zeros(robots)
        self._idle = np.ones(robots, bool)
        self.driven_shares = np.ones(self._offsets.size)  # of the law's last input
        self._leads = np.zeros((robots, dimensions))  # from the centres to the setpoints
        self._centres = np.zeros((robots, dimensions))
        self._sighting = Sighting(robots)
        self._ways = np.zeros((robots, dimensions))  # the last direction of each along its path
        self.largest_jumps = np.full(robots, np.inf)  # that are harmless wherever the others are
        self._positions = np.zeros((robots, dimensions))  # of the outputs
        self._own_places = self._offsets[self._space]  # in the formation, as it has turned

    def swing(self, values: np.ndarray) -> np.ndarray | float:
        """How far the headings among these values have moved the robots' places."""
        if not self._oriented:
            return 0.0
        return swing(self._offsets, values.reshape(self._shape)[:, 2]).ravel()

    def velocity_for(self, errors: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        """The setpoints' velocity that changes the values at the rate of the consensus `errors`."""
        if not self._oriented:
            return errors
        headings = setpoint.reshape(self._shape)[:, 2] - self._offsets[:, 2]
        rates = errors.reshape(self._shape)[:, 2]
        return errors + swing_velocity(self._offsets, headings, rates).ravel()

    def place(self, setpoint: np.ndarray) -> np.ndarray:
        """What it tells the others: its setpoint, drawn after a robot that has strayed from it."""
        places = setpoint.reshape(self._shape).copy()
        strays = np.sqrt(dot(self._leads, self._leads))[:, None]
        shares = np.maximum(1 - self._tethers / np.maximum(strays, 1e-12), 0.0)
        places[self._space] -= self._leads * shares * ~self._idle[:, None]
        return places.ravel()

    def harmless_jumps(self) -> np.ndarray:
        """For each robot, how wrong its position may be before that can cost the clearance."""
        rooms = self.clearance.least_rooms(self._positions, self._own_places)
        return np.clip(rooms, TRACKING_ERROR / 2, self.largest_jumps)

    def dangerous_jumps(self, shifts: np.ndarray, engaged: np.ndarray) -> Alarm:
        """For the robots whose outputs have jumped by more than that."""
        width = self._shape[1]
        sizes = np.linalg.norm(shifts.reshape(self._shape)[self._space], axis=1)
        rows = (sizes > self.harmless_jumps()).repeat(width) & engaged
        return Alarm(Event.LOST, rows, lambda row: JUMPED.format(sizes[row // width]))

    def note_disturbance(self, drift: np.ndarray) -> None:
        """Take the observer's F, which is a velocity."""
        self._unsteadiness.update(self._step, drift.reshape(self._shape)[self._space])

    def judge_scan(self, robot: int, time: float) -> Alarm | None:
        """For a robot whose scans miss the neighbours that it hears."""
        others = self.clearance.heard_positions(robot) - self._centres[robot]
        if not (len(others) and (view := self._chassis.view(robot, others))):
            return None
        points, covered = view
        missed = self._sighting.misses(
            robot, time, points, np.where(covered[:, None], others, np.nan)
        )
        if missed is None:
            return None
        cause = UNSEEN.format(self.clearance.names[robot][missed], np.linalg.norm(others[missed]))
        rows = np.arange(self._shape[0]).repeat(self._shape[1]) == robot
        return Alarm(Event.BAD_READINGS, rows, cause)

    def advance(self, step: float, idle: np.ndarray | None) -> None:
        self._step = step
        self.clearance.advance(step)
        self._idle = np.zeros(self._shape[0], bool) if idle is None else idle[:: self._shape[1]]
        obstructed = self._obstructed & ~self._idle
        self._detour.advance(step, obstructed)
        held_up = obstructed | (self._detour.angles != 0) | self._body_held
        self._held_up_for = (self._held_up_for + step) * held_up

    def plan(self, velocity: np.ndarray, setpoint: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        planned = velocity.reshape(self._shape).copy()
        setpoints = setpoint.reshape(self._shape)[self._space]
        positions = outputs.reshape(self._shape)[self._space]
        self._positions = positions.copy()
        offsets = self._offsets.ravel()
        places = offsets + self.swing(setpoint - offsets)
        self._own_places = places.reshape(self._shape)[self._space]
        self._centres = positions - self._chassis.leads
        self._leads = setpoints - self._centres
        # Decoded values never quite agree. Without a deadband, the link would never fall silent.
        settled = self._rest.resting & (np.abs(planned).max(axis=1) <= self._deadbands)
        planned[settled] = 0.0

        gaps = joined(*[limit.gaps(setpoints) for limit in self._limits])
        self._normals = gaps.directions
        rooms = gaps.rooms.copy()
        rooms[:, : self.clearance.count] -= self.clearance.unheard_travel
        rooms[:, : self.clearance.count] -= self._unsteadiness.margins[:, None]
        self._bounds = closing_speeds(rooms, self._accelerations)
        tried = self._detour.turned(planned[self._space])
        allowed = project(tried, self._normals, self._bounds)
        if (escape := self._escape(gaps)).any():
            allowed = project(allowed + escape, self._normals, self._bounds)
        self._note_obstruction(tried, allowed)
        self._rest.update(self._step, setpoints - positions, allowed)
        self._aims = self._leads + AIM_TIME * allowed
        planned[self._space] = allowed
        return planned.ravel()

    def follow(self, velocity: np.ndarray, setpoint: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """In place of `plan`, on a path. Return the pace that each robot's scan allows."""
        velocities = velocity.reshape(self._shape)[self._space]
        setpoints = setpoint.reshape(self._shape)[self._space]
        positions = outputs.reshape(self._shape)[self._space]
        self._centres = positions - self._chassis.leads
        self._leads = setpoints - self._centres
        self._aims = self._leads + PATH_AIM_TIME * velocities
        self._rest.update(self._step, setpoints - positions, velocities)
        gaps = self._limits[-1].gaps(setpoints)
        speeds = np.sqrt(dot(velocities, velocities))[:, None]
        self._ways = np.where(speeds > 0, velocities / np.maximum(speeds, 1e-30), self._ways)
        bounds = closing_speeds(gaps.rooms, self._accelerations)
        return allowed_share(self._ways * self._speeds[:, None], gaps.directions, bounds)

    def _escape(self, gaps: Gaps) -> np.ndarray:
        """Away from what is too near, and from any robot that will not keep clear by itself."""
        escape = retreat(gaps)
        if self.clearance.heedless.any():
            others = np.s_[:, : self.clearance.count]
            velocities = self.clearance.velocities * self.clearance.heedless[..., None]
            bounds = closing_speeds(gaps.rooms[others], self._accelerations)
            escape += giving_way(
                Gaps(gaps.directions[others], gaps.rooms[others]), velocities, bounds
            )
        return escape

    def _note_obstruction(self, tried: np.ndarray, allowed: np.ndarray) -> None:
        """There is no way round a position limit."""
        self._obstructed = makes_no_headway(tried, allowed)
        if self._obstructed.any():
            worst = (dot(self._normals, tried[:, None]) - self._bounds).argmax(axis=1)
            self._obstructed &= ~np.isin(worst, self._wall_slots)
            self._obstacles = np.where(self._obstructed, worst, self._obstacles)
            self._choose_sides(worst, tried)

    def _choose_sides(self, things: np.ndarray, tried: np.ndarray) -> None:
        """Take the shorter way round. Two neighbours judge that by their places, and so agree."""
        towards = self._normals[np.arange(len(things)), things]
        relative_goals = self._own_places - self.clearance.places_of(things)
        self._detour.choose_sides(
            towards, np.where(np.isnan(relative_goals), tried, relative_goals)
        )

    def brake(self, velocity: np.ndarray) -> np.ndarray:
        bounds = HARD_BRAKING * self._bounds + CREEP * self._speeds[:, None]
        return self._slowed(velocity, self._normals, bounds)

    def drive(self, u: np.ndarray) -> np.ndarray:
        inputs = u.reshape(self._shape).copy()
        motion, swing = self._chassis.steer(inputs[self._space], self._aims, self._rest.resting)
        if self._chassis.scan_points is not None:
            gaps = self._body_limit.gaps(self._centres)
            bounds = closing_speeds(gaps.rooms, HARD_BRAKING * self._accelerations)
            allowed = motion * allowed_share(motion, gaps.directions, bounds)[:, None]
            self._body_held = makes_no_headway(motion, allowed)
            motion = allowed
        asked = inputs[self._space]
        shares = dot(asked, motion + swing) / np.maximum(dot(asked, asked), 1e-24)
        self.driven_shares = np.clip(shares, 0.0, 1.0).repeat(self._shape[1])
        inputs[self._space] = motion + swing
        return inputs.ravel()

    def tether(self, distance: np.ndarray) -> np.ndarray:
        """The setpoint waits for a robot that is blocked, is slow, or has to turn first."""
        ahead = gaps_to(self._leads[:, None], self._tethers)
        return self._slowed(distance, ahead.directions, np.maximum(-ahead.rooms, 0.0))

    def _slowed(self, motion: np.ndarray, normals: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        """A motion that is within the half-spaces comes back as it is."""
        motions = motion.reshape(self._shape)
        shares = allowed_share(motions[self._space], normals, bounds)
        return motion if shares.min() == 1 else (motions * shares[:, None]).ravel()

    def warning(self, robot: int) -> str:
        if self._held_up_for[robot] < HELD_UP_TIME or self._idle[robot]:
            return ""
        neighbours = self.clearance.names[robot]
        obstacle = "something in its scan"
        if self._obstacles[robot] < len(neighbours) and not self._body_held[robot]:
            obstacle = neighbours[self._obstacles[robot]]
        return f"it is held up by {obstacle}, and the group waits for it. It seeks a way round."


def _deadband(scenario: Scenario, topology: Topology) -> float:
    """A desired speed that is too small to wake a robot.

    It covers half a step of the quantizer, unless the group would then stop short.
    """
    protocol = scenario.protocol
    half_a_step = 0.6 * protocol.scale.floor / protocol.output_scale * topology.degree
    graph = scenario.spectrum
    harmless = scenario.tolerance * graph.slowest / (3 * (graph.depth + 1))
    return min(half_a_step, harmless)
