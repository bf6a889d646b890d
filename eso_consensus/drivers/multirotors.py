"""Compares the keys of a multirotor with what MAVROS says. Other drivers tell nothing."""

from collections.abc import Iterator

from .inspection import Check, Inspection, Outcome, Subscriber, unasked

# For each `mav_frame` that its setpoint_velocity plugin converts from ROS's axes, our name.
# It also converts the two frames *_OFFSET_NED, but PX4 rejects those.
COMMAND_FRAMES = {"LOCAL_NED": "world", "BODY_NED": "body"}


class MultirotorInspection(Inspection):
    parameters = ("mav_frame",)

    def compare(self, controller: Subscriber | None, description: str) -> Iterator[Check]:
        yield self._command_frame(controller) if controller else unasked("interface")

    def _command_frame(self, driver: Subscriber) -> Check:
        told = str((driver.parameters or {}).get("mav_frame"))
        found = f"{driver.node} has mav_frame {told}"
        frame = COMMAND_FRAMES.get(told)
        if frame == self.robot.hardware.command_frame:
            return Check("interface", Outcome.PASSED)
        mend = f"Write hardware.command_frame: {frame}." if frame else "Set it to LOCAL_NED."
        return Check("interface", Outcome.MISMATCH, f"{found}. {mend}")
