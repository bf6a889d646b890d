"""Corrects a base's odometry by occasional poses in the group's frame.

It estimates the origin: the pose of the odometry's frame within the group's. A pose and the
odometry of the same moment give one such origin, so a pose is as good late as it is fresh.
"""

import math

from .kinematics import HISTORY, Pose

BLEND_TIME = 0.7  # seconds in which most of a correction is taken up
BLEND_SPEED = 0.4  # of speed_limit: the fastest that a correction moves the robot's position
BLEND_TURN = 0.3  # rad/s: the same for its heading
# A pose is believed if it is this near to the odometry's, in metres and in radians ...
USUAL_MISS = 0.15
DRIFT = 0.15  # ... plus this share of the motion since the last one that was believed
FASTEST_TURN = 1.0  # rad/s. A faster turn of the odometry counts as no more motion than this
KEPT_MISS = 0.6  # likewise, after a kept pose, which may be 0.25 m and 0.2 rad of motion old
CONFIRMATIONS = 3  # poses in a row that must agree on a larger miss, and ...
CONFIRMATION_TIME = 1.0  # ... seconds that they must span, as a fast sensor repeats its errors
LARGEST_MISS = 1.0  # metres or radians. A base that was so wrong stops, for its operator to look
# A localiser that has been silent for so many seconds, with its base at rest, speaks only because
# it has been corrected. AMCL then repeats nothing until the base has moved.
SILENT_REST = 2.0
REST_SPEED = 0.02  # m/s and rad/s: the odometry of a base at rest moves less
UNCORRECTED_TRAVEL = 3.0  # metres on odometry alone that are worth a warning


class SlipWatch:
    """Notices odometry that runs on while the poses stand, as against something unseen."""

    DISTANCE = 0.4  # metres of odometry over which the two are compared
    LEAST_HEADWAY = 0.25  # of that distance. Wheels that only slip on a floor make more

    def __init__(self) -> None:
        self._start: tuple[Pose, Pose] | None = None

    def spins(self, pose: Pose, odometry: Pose) -> bool:
        self._start = first_pose, first_odometry = self._start or (pose, odometry)
        distance, _ = first_odometry.gap_to(odometry)
        if distance < self.DISTANCE:
            return False
        self._start = pose, odometry
        return first_pose.gap_to(pose)[0] < self.LEAST_HEADWAY * distance


class Localiser:
    """For one base. `origin` is None until it is known."""

    def __init__(self, origin: Pose | None, speed_limit: float) -> None:
        self.origin = origin
        self._target = origin  # towards which the origin moves
        self._speed = BLEND_SPEED * speed_limit
        self._odometry: Pose | None = None
        self._believed = False  # whether any pose has been
        self._travel = 0.0  # in metres, since a pose was last believed
        self._turning = 0.0  # the same in radians
        self._candidate: Pose | None = None  # the origin by the last pose, if that was doubted
        self._confirmations = 0
        self._candidate_age = 0.0
        self._too_old = 0.0  # the age of the last pose, if it could not be used
        self.jumped = False  # whether the origin has, since the caller last cleared this
        self.was_corrected = False  # likewise, whether it has jumped harmlessly, at rest
        self._is_provisional = False  # whether its last pose was one that a localiser had kept
        self._rest: Pose | None = None  # where its odometry has stood, with no pose meanwhile
        self._rested_for = 0.0
        self.spun = False  # likewise, whether its wheels have turned with no effect
        self._slip = SlipWatch()

    def forget(self) -> None:
        """The odometry has a new frame."""
        self.origin = self._target = self._odometry = None
        self._believed = False
        self._slip = SlipWatch()

    def advance(self, step: float, odometry: Pose) -> complex:
        """Move the origin smoothly towards its target. Return how far that moves the robot."""
        distance, angle = (self._odometry or odometry).gap_to(odometry)
        # A glitch of the odometry is no motion, and must not widen the gate.
        self._travel += min(distance, step * self._speed / BLEND_SPEED)
        self._turning += min(angle, step * FASTEST_TURN)
        self._odometry = odometry
        self._rested_for += step
        if self._rest is None or max(self._rest.gap_to(odometry)) > REST_SPEED * SILENT_REST:
            self._rest = odometry
            self._rested_for = 0.0
        self._candidate_age += step
        if self.origin is None or self._target is None:
            return 0j
        here = self.origin.then(odometry)
        there = self._target.then(odometry)
        distance, angle = here.gap_to(there)
        time = max(BLEND_TIME, distance / self._speed, angle / BLEND_TURN, step)
        corrected = here.towards(there, step / time)
        self.origin = corrected.then(odometry.inverse())
        return corrected.position - here.position

    def take(self, pose: Pose, odometry: Pose, age: float, engaged: bool, room: float) -> None:
        """`odometry` is that of the pose's moment, `age` seconds ago.

        A surprising correction by more than `room` metres would cost the clearance, if it is false.
        AMCL repeats no pose while its robot stands, so the first one may be of any age.
        """
        self._too_old = age if age > HISTORY and self._believed else 0.0
        if self._too_old:
            return
        self.spun |= self._slip.spins(pose, odometry)
        origin = pose.then(odometry.inverse())
        is_news = self._rested_for >= SILENT_REST
        self._rested_for = 0.0
        replaces_a_kept_one = self._is_provisional
        self._is_provisional = age > HISTORY
        if self._target is None:
            self._believe(origin)
            self.origin = origin
            return
        distance, angle = self._target.then(odometry).gap_to(pose)
        plausible = distance <= USUAL_MISS + DRIFT * self._travel
        plausible &= angle <= USUAL_MISS + DRIFT * (self._travel + self._turning)
        first_at_rest = not (self._believed or engaged)
        plausible |= replaces_a_kept_one and max(distance, angle) <= KEPT_MISS
        if plausible and not first_at_rest:
            self._believe(origin)
        elif first_at_rest or is_news or self._confirms(origin, pose, odometry):
            self._believe(origin)
            self.jumped |= not engaged or max(distance, angle) > LARGEST_MISS or distance > room
            self.was_corrected |= is_news and not self.jumped
            if self.jumped or is_news:
                self.origin = origin

    def _confirms(self, origin: Pose, pose: Pose, odometry: Pose) -> bool:
        miss = max(self._candidate.then(odometry).gap_to(pose)) if self._candidate else math.inf
        if miss > 2 * USUAL_MISS:
            self._confirmations = 0
            self._candidate_age = 0.0
        self._candidate = origin
        self._confirmations += 1
        return self._confirmations >= CONFIRMATIONS and self._candidate_age >= CONFIRMATION_TIME

    def _believe(self, origin: Pose) -> None:
        self._target = origin
        self._believed = True
        self._candidate = None
        self._travel = 0.0
        self._turning = 0.0

    def warning(self) -> str:
        if self.origin is None:
            return "it waits for a first pose on hardware.pose_topic. AMCL needs its initial pose."
        if self._too_old:
            return (
                f"its poses are stamped over {HISTORY:g} s before its odometry, and are not used. "
                "Give the two the same clock."
            )
        if self._travel > UNCORRECTED_TRAVEL:
            return (
                f"it has driven over {UNCORRECTED_TRAVEL:g} m on odometry alone. Its poses have "
                "stopped, or they are wild. Check its localiser."
            )
        return ""
