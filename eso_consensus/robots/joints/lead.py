"""How far a position target may lie from its joint."""

import numpy as np

from ...arrays import clip, floats, whole_agents
from ...scenario.batch import Batch
from ...scenario.schema import USUAL_FRICTION
from .sag import Sag

# Seconds of motion by which a target may lead, on top of the delay. Sound servos lag by less.
LEAD_TIME = 0.25
# The same for a joint that is not on its way to the target. It is the largest step that a
# controller gets when it wakes up, or is given back to the agent.
STEP_TIME = 0.07
LEAST_STEP = 0.04  # in the joint's units, for the sag and the friction of a slow joint
ASTRAY = 1.2  # steps. Noise on the reading must not make a target that waits seem further off
SPEED_TIME = 0.01  # seconds over which the measured speed is averaged
SUDDEN_FALL = 2  # steps in a sample
SQUEEZE = 0.05  # by which a blocked gripper's target leads, and at most a tenth of its range


class Lead:
    """Limits the lead, which is the distance from a joint to its position target.

    A target may lead far only while its joint is on its way to it. Each row is one joint.
    A joint that sticks more than is usual, by `hardware.friction`, gets longer steps to match.

    A weak servo rests short of its target, by its *sag*, and the lead counts from there.
    """

    def __init__(self, batch: Batch, delays: np.ndarray) -> None:
        top_speeds = floats(channel.command_limit for channel in batch.channels)
        stickiness = np.maximum(
            1.0, floats(keys.friction for keys in batch.hardware) / USUAL_FRICTION
        )
        self._low, self._high = floats(keys.position_limits for keys in batch.hardware).T.copy()
        self._delays = delays
        self._width = batch.width
        self.longest = top_speeds * (delays + LEAD_TIME)
        step = stickiness * np.maximum(LEAST_STEP, top_speeds * STEP_TIME)
        self._step = np.minimum(step, self.longest)
        # A joint follows if it would cover its lead in about the time that a sound one may take.
        self._following_rate = 0.8 / (delays + LEAD_TIME)
        self._grippers = np.array([keys.gripper for keys in batch.hardware])
        self._has_grippers = bool(self._grippers.any())
        squeeze = stickiness * np.minimum(SQUEEZE, (self._high - self._low) / 10)
        self._squeeze = np.minimum(squeeze, self._step)
        rows = len(batch)
        self._outputs = np.zeros(rows)
        self._speeds = np.zeros(rows)
        noise_bands = floats(keys.noise_band for keys in batch.hardware)
        self._sag = Sag(delays, self._step, noise_bands)
        self.sag = np.zeros(rows)
        self._kept_sag = np.zeros(rows)
        self._stands = np.ones(rows, bool)  # whether the joint is not on its way to the target
        self._held_for = np.zeros(rows)  # seconds for which it has stood against a lead
        self._allowed = self._step
        self._lowest = self._highest = self._outputs  # where the target may go next

    def observe(self, step: float, outputs: np.ndarray, target: np.ndarray) -> None:
        self._speeds = (SPEED_TIME * self._speeds + outputs - self._outputs) / (SPEED_TIME + step)
        self._sag.observe(step, outputs, self._speeds, target)
        self.sag = self._sag.value * ~self._grippers
        self._outputs = outputs
        outputs = outputs + self.sag
        lead = target - outputs
        self._stands = self._speeds * lead <= self._following_rate * lead * lead
        waits = self._stands
        if np.count_nonzero(astray := self.astray(target)):  # no joint's target is then sent
            waits = waits | whole_agents(astray, self._width)
        self._allowed = np.where(waits, self._step, self.longest)
        # A target that is already too far ahead, or beyond a limit, stays: no reading drags it.
        self._lowest = np.minimum(target, np.maximum(outputs - self._allowed, self._low))
        self._highest = np.maximum(target, np.minimum(outputs + self._allowed, self._high))
        if self._has_grippers:
            self._ease_off(step, lead)

    def take_up(self, rows: np.ndarray, outputs: np.ndarray, left_at: np.ndarray) -> np.ndarray:
        """Return the targets that hold these joints where they are, which were `left_at` those."""
        is_as_left = np.abs(outputs + self._kept_sag - left_at) <= self._step
        self.sag = np.where(rows, self._kept_sag * is_as_left, self.sag)
        self._sag.start(rows, outputs, self.sag)
        self._outputs = np.where(rows, outputs, self._outputs)
        return outputs + self.sag

    def keep_sag(self, rows: np.ndarray) -> None:
        """These joints are let go. Their last targets go on bearing their loads."""
        self._kept_sag = np.where(rows, self.sag, self._kept_sag)

    def _ease_off(self, step: float, lead: np.ndarray) -> None:
        """A gripper that has met an object draws its target back to a squeeze."""
        pushing = self._grippers & self._stands & (np.abs(lead) > 0.9 * self._squeeze)
        self._held_for = (self._held_for + step) * pushing
        blocked = self._held_for > 2 * self._delays + STEP_TIME
        closing = blocked & (lead < 0)
        opening = blocked & (lead > 0)
        self._lowest = np.where(closing, self._outputs - self._squeeze, self._lowest)
        self._highest = np.where(opening, self._outputs + self._squeeze, self._highest)

    def allowed(self, target: np.ndarray) -> np.ndarray:
        """The nearest target that may come next."""
        return clip(target, self._lowest, self._highest)

    def sudden_moves(self, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far down and up a joint may go at once: a step to its target, or into its sag."""
        step = clip(target - self._outputs - self.sag, -self._step, self._step)
        fall = SUDDEN_FALL * self._step * self._sag.settles
        return np.minimum(step, -fall), np.maximum(step, fall)

    def way_to(
        self, target: np.ndarray, outputs: np.ndarray, stride: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where joints can come to rest, if their targets go on by one `stride` at most."""
        goal = target - self.sag
        margin = self._step + stride
        return np.minimum(outputs, goal) - margin, np.maximum(outputs, goal) + margin

    def share(self, target: np.ndarray) -> np.ndarray:
        """How hard the target pulls, from −1 to 1. One that has to wait pulls as hard as it may."""
        lead = target - self._outputs - self.sag
        waits = (np.abs(lead) >= self._allowed - 1e-9) & ~self._grippers
        return np.where(waits, np.sign(lead), lead / self.longest)

    def astray(self, target: np.ndarray) -> np.ndarray:
        """The rows whose target would be a jump, for a controller that has not had the last one."""
        distances = np.abs(target - self._outputs - self.sag) - self._sag.unsure
        too_far = distances > ASTRAY * self._step
        return too_far & self._stands & ~self._grippers
