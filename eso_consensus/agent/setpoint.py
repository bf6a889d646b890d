"""The stages between the consensus error and the law: the integral term, limits and the anchor."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import NO_LIMIT, Bound, EachChannel, Euclidean, Norm, floats
from ..core.law import output_lag
from ..links.topology import Topology
from ..robots.group import follows_a_hand
from ..robots.interface import Interface, MobileInterface
from ..safety.barrier import braking_speeds
from ..scenario.batch import Batch
from ..scenario.resolved import ProtocolSpec
from .limits import APPROACH_RATE, Workspace, ranges_of
from .navigator import Navigator
from .pursuit import Pursuit

CATCH_UP = 1.05  # times speed_limit, so that a robot can regain a setpoint that is at full speed
CUT_OFF_LEAK = 2.0  # per second while a neighbour is lost, so that no group runs on by itself
OVERRUN_TIME = 0.25  # seconds of travel by which the output may pass an anchor that waits for it
MEETING_TIME = 1.0  # seconds for which an agent that engages under way keeps its speed unheard
# The acceleration limit delays the velocity. A delay below this share of 1/integral_gain is
# harmless, as after each symbol. With a longer one, the integral term would wind up.
HARMLESS_DELAY = 0.1


class IntegralTerm:
    """v' = integral_gain·e − leak·v. It waits while a limit keeps e from acting."""

    def __init__(self, protocol: ProtocolSpec, rows: int) -> None:
        self._gain = protocol.integral_gain
        self._usual_leak = np.full(rows, protocol.leak)
        self._leak = self._usual_leak
        self._step = 0.0  # for which the coefficients hold
        self.value = np.zeros(rows)
        self._meeting: np.ndarray | None = None  # seconds that are left to hear the neighbours

    def start_at(self, rows: np.ndarray, speeds: np.ndarray) -> None:
        """Their neighbours are not lost, but yet to be met."""
        self.value = np.where(rows, speeds, self.value)
        self._meeting = np.where(
            rows, MEETING_TIME, 0.0 if self._meeting is None else self._meeting
        )
        self.set_cut_off(self._leak > self._usual_leak)

    def set_cut_off(self, rows: np.ndarray) -> None:
        if self._meeting is not None:
            rows = rows & (self._meeting <= 0)
        if np.count_nonzero(rows) or self._leak is not self._usual_leak:
            self._leak = self._usual_leak + CUT_OFF_LEAK * rows if rows.any() else self._usual_leak
            self._step = 0.0

    def advance(self, step: float, error: np.ndarray) -> None:
        """One backward Euler step: v ← (v + integral_gain·e·h)/(1 + leak·h)."""
        if self._meeting is not None:
            self._meeting = self._meeting - step if self._meeting.max() > 0 else None
        if step != self._step:
            self._step = step
            self._decay = 1 / (1 + self._leak * step)
            self._growth = self._gain * step * self._decay
        self.value = self._decay * self.value + self._growth * error


class SetpointGenerator:
    """Moves a setpoint z, the anchor, as the consensus error e asks and the limits allow.

        v_d  = limit(e + v)       speed, clearance, position limits and acceleration
        z'   = v_d
        rate = v_d + μ·(z − y)    what the law is asked for

    All are in the outputs' units, with one row for each channel of each agent.
    """

    def __init__(self, batch: Batch, topologies: Sequence[Topology], robot: Interface) -> None:
        protocol = batch.scenario.protocol
        self._batch = batch
        degree = floats(topology.degree for topology in topologies).repeat(batch.width)
        self._degree = np.maximum(degree, 1e-12)
        behind_a_hand = batch.agents[0].driven and follows_a_hand(batch.scenario)
        ranges = ranges_of(batch, robot.robots, behind_a_hand)
        approach_rate: np.ndarray | float = APPROACH_RATE
        if behind_a_hand and robot.envelope.integrates_input:  # it cannot pass its target
            approach_rate = np.maximum(APPROACH_RATE, degree / 2)
        self._workspace = Workspace(batch, ranges, approach_rate)
        self.navigator = None
        norm: Norm = EachChannel()
        if isinstance(robot, MobileInterface):
            self.navigator = Navigator(batch, topologies, robot, ranges)
            norm = Euclidean(batch.width)
        self._norm = norm
        self._integral = IntegralTerm(protocol, len(batch)) if batch.has_integral else None
        self._pursuit = Pursuit(batch, self._degree) if behind_a_hand else None
        self.minds_losses = bool(self._integral or self._pursuit)  # of its neighbours
        self._anchor_gain = floats(channel.anchor_gain for channel in batch.channels)
        speed = floats(channel.speed_limit for channel in batch.channels)
        acceleration = floats(channel.acceleration_limit for channel in batch.channels)
        self._acceleration_limit = Bound(_finite_or_idle(acceleration), norm)
        self._brakes = bool(np.isfinite(acceleration).any())
        integral_time = 1 / max(protocol.integral_gain, 1e-12)
        self._harmless_backlog = HARMLESS_DELAY * integral_time * acceleration
        self._braking = np.minimum(acceleration, NO_LIMIT) / self._degree
        # At a steady speed the output trails z, so the rate is this multiple of that speed.
        lags = np.array([output_lag(channel.surface_gains) for channel in batch.channels])
        self._lags = lags
        self._rate_per_speed = 1 + self._anchor_gain * lags
        self.set_speed_limit(speed)
        self._any_anchored = bool(self._anchor_gain.any())
        self.all_anchored = bool(self._anchor_gain.all())

        rows = len(batch)
        self.anchor = np.zeros(rows)  # z
        self.travel = np.zeros(rows)  # ∫v_d, which re-anchoring leaves as it is
        self._error = np.zeros(rows)  # e, within the limits on speed
        self._velocity = np.zeros(rows)  # v_d
        self._last_velocity = np.zeros(rows)  # v_d at the sample before
        self._step = 0.0  # since that sample
        self._rate = np.zeros(rows)
        self._outputs = np.zeros(rows)  # for which that rate was chosen
        self._waited: np.ndarray | None = None  # the distance that the anchor waited, if tethered
        self._idle: np.ndarray | None = None
        self.strained: np.ndarray | None = None  # rows that push as hard as `restrain` lets them
        self._standing: np.ndarray | None = None  # the rows that wait for a member of the group
        self._shortfall: np.ndarray | None = None  # the speed that a target could not take
        self._taken = np.zeros(rows)  # the speed that it took
        self._held_back: np.ndarray | None = None  # what the limits took of e + v, if anything
        self._backlog: np.ndarray | None = None  # the change of v_d that the ramp is behind with
        self._saturation: np.ndarray | None = None  # by its sign, the way in which a row is stuck

    def set_speed_limit(self, speed: np.ndarray) -> None:
        self._speed_limit = Bound(_finite_or_idle(speed), self._norm)
        self._rate_limit = Bound(
            _finite_or_idle(CATCH_UP * speed * self._rate_per_speed), self._norm
        )

    def set_error(self, error: np.ndarray, cut_off: np.ndarray | None) -> None:
        """Hold e. A row goes no faster than lets it stop before it meets its neighbours."""
        if self.navigator:
            error = self.navigator.velocity_for(error, self.anchor)
        self._error = self._speed_limit.apply(error)
        if self._brakes or self._pursuit:
            most = braking_speeds(self._norm.size(error), self._braking)
            if self._pursuit:
                self._pursuit.hear(error, cut_off)
                most = self._pursuit.top_speeds(most)
            self._error = self._norm.limit(self._error, most)
        if self._integral and cut_off is not None:
            self._integral.set_cut_off(cut_off)

    def stand(self, rows: np.ndarray | None) -> None:
        """These rows brake, and wait for a member of the group."""
        self._standing = rows

    def start_at(self, rows: np.ndarray, speeds: np.ndarray) -> None:
        """The integral term of these rows takes over the speeds that they have."""
        if self._integral:
            self._integral.start_at(rows, speeds)
            self._last_velocity = np.where(rows, speeds, self._last_velocity)

    def advance(self, step: float) -> None:
        """Let time pass. The anchor waits for a robot that is already doing all that it may."""
        if self._pursuit:
            self._pursuit.advance(step, self.anchor, self._idle)
        if self.navigator:
            self._advance_body(self.navigator, step)
        else:
            self._advance_channels(step)
        if self._standing is not None:
            self._draw_back(self._standing)
        if self._integral:
            self._integral.advance(step, self._error_that_acts())
            self._integral.value = self._speed_limit.apply(self._integral.value)
        self._last_velocity = self._velocity
        self._step = step

    def _draw_back(self, rows: np.ndarray) -> None:
        """The anchors give up their lead as they brake, so that the outputs brake with them."""
        change = rows * self._lags * (self._velocity - self._last_velocity)
        self.anchor = self.anchor + change
        self.travel = self.travel + change

    def _advance_channels(self, step: float) -> None:
        distance = self._velocity * step
        if self._saturation is not None:
            lead = self.anchor + OVERRUN_TIME * self._velocity - self._outputs
            waits = (self._velocity * self._saturation > 0) & (self._velocity * lead >= 0)
            distance[waits] = 0.0
        if self._shortfall is not None:
            distance = np.where(self._shortfall, self._taken * step, distance)
        self.anchor = self.anchor + distance  # on short arrays, += takes twice as long
        self.travel = self.travel + distance

    def _advance_body(self, navigator: Navigator, step: float) -> None:
        """Its channels wait together, as the velocity is clear only in its own direction."""
        navigator.advance(step, self._idle)
        wanted = self._velocity * step
        distance = navigator.tether(wanted)
        self._waited = None if distance is wanted else wanted - distance
        self.anchor += distance
        self.travel += self.desired_speeds * step

    def _error_that_acts(self) -> np.ndarray:
        """e, or 0 where a limit already keeps the row from going that way."""
        error = self._error
        limits = self._held_back, self._backlog, self._saturation, self._shortfall, self._waited
        for blocked in limits:
            if blocked is not None:
                error = np.where(error * blocked > 0, 0.0, error)
        return error

    def setpoint(self, surface: np.ndarray) -> np.ndarray:
        """Where each output is heading: z, or σ for a row with no anchor."""
        return np.where(self._anchor_gain == 0, surface, self.anchor)

    def rate(
        self, outputs: np.ndarray, setpoint: np.ndarray, idle: np.ndarray | None
    ) -> np.ndarray:
        """Choose v_d for this sample, and return the rate for the law. `idle` rows stand still."""
        self._velocity = self._ramped(self._desired_velocity(setpoint, outputs))
        if self.navigator:
            self._velocity = self.navigator.brake(self._velocity)
        if idle is not None:
            self._velocity = np.where(idle, 0.0, self._velocity)
            if self._integral:
                self._integral.value = np.where(idle, 0.0, self._integral.value)
        wanted = self._velocity
        if self._any_anchored:
            wanted = wanted + self._anchor_gain * (self.anchor - outputs)
        self._rate = self._rate_limit.apply(wanted)
        self._idle = idle
        self._outputs = outputs
        self._saturation = self._shortfall = None
        if self._rate is not wanted and np.count_nonzero(excess := wanted - self._rate):
            self._saturation = excess
        return self._rate

    def restrain(self, u: np.ndarray) -> np.ndarray:
        """The law's input, within any limit of the generator's own."""
        return u

    @property
    def saturated(self) -> bool:
        """Whether any row was asked for more than it may give, at the last sample."""
        return self._saturation is not None or self._shortfall is not None

    def note_saturation(self, directions: np.ndarray) -> None:
        """Tell which way each input is saturated, by the sign; 0 where it is not."""
        earlier = 0.0 if self._saturation is None else self._saturation
        self._saturation = np.where(directions, directions, earlier)

    def note_shortfall(self, wanted: np.ndarray, taken: np.ndarray) -> None:
        """Where a target has not `taken` the speed that was `wanted`, the anchor goes with it."""
        self._shortfall = wanted - taken
        self._taken = taken

    @property
    def desired_speeds(self) -> np.ndarray:
        """Those that the outputs were last asked for, less what the navigator kept back."""
        speeds = self._rate / self._rate_per_speed
        return speeds * self.navigator.driven_shares if self.navigator else speeds

    def distances_to_go(self, outputs: np.ndarray) -> np.ndarray:
        """To the anchor or, for a row that has none, to the middle of its neighbours."""
        if self.all_anchored:
            return self.anchor - outputs
        return np.where(self._anchor_gain == 0, self._error / self._degree, self.anchor - outputs)

    def warnings(self, rows: range, setpoint: np.ndarray) -> Iterator[str]:
        """For the rows of a robot that stand at a position limit, and are wanted beyond it."""
        margin = floats(keys.jump_limit for keys in self._batch.hardware) / 4
        wanted_further = np.abs(self._error) > self._degree * margin
        waiting = wanted_further & (self._workspace.room(self._error, setpoint) < margin)
        for row in rows:
            if waiting[row]:
                yield (
                    f"the group wants {self._batch.names[row]} beyond its position_limits, so it "
                    "waits short of them. Move the reference or the offset."
                )

    def _desired_velocity(self, setpoint: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        if self._integral is None:
            return self._kept_clear(self._error, setpoint, outputs)
        unlimited = self._error + self._integral.value
        if self._standing is not None:
            unlimited = np.where(self._standing, 0.0, unlimited)
        velocity = self._kept_clear(self._speed_limit.apply(unlimited), setpoint, outputs)
        self._held_back = None
        if velocity is not unlimited:
            taken = unlimited - velocity
            self._held_back = taken * (np.abs(taken) > 1e-9)  # less than that is rounding
        return velocity

    def _kept_clear(
        self, velocity: np.ndarray, setpoint: np.ndarray, outputs: np.ndarray
    ) -> np.ndarray:
        if self.navigator:
            return self._speed_limit.apply(self.navigator.plan(velocity, setpoint, outputs))
        return self._workspace.restrict(velocity, setpoint)

    def _ramped(self, velocity: np.ndarray) -> np.ndarray:
        self._backlog = None
        if velocity is self._last_velocity or not self._brakes:
            return velocity
        change = velocity - self._last_velocity
        allowed = self._acceleration_limit.apply(change, self._step)
        if allowed is change:
            return velocity
        if self._integral:
            backlog = change - allowed
            self._backlog = backlog * (np.abs(backlog) > self._harmless_backlog)
        return self._last_velocity + allowed


def _finite_or_idle(limits: np.ndarray) -> np.ndarray:
    """Limits that can be multiplied by 0, unless no row has one."""
    return np.minimum(limits, NO_LIMIT) if np.isfinite(limits).any() else limits
