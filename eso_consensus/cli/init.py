"""`eso-consensus init`."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from ..drivers.recognition.group import recognise
from ..drivers.recognition.scene import LeftOut
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.errors import ScenarioError, listing
from .scenario_text import GUESS, scenario_text

LOOKED_FOR = (
    "It looked for an arm, which is an active controller that takes Float64MultiArray or "
    "JointTrajectory and tells its joints, with their readings nearby. It also looked for a base, "
    "which takes Twist or TwistStamped and has odometry nearby, and for a multirotor, which takes "
    "those under MAVROS, or has a pose in the air."
)


def _require_new(path: Path) -> None:
    if os.path.lexists(path):
        raise ScenarioError(f"{path} exists, and init overwrites nothing. Choose another --out.")
    if not path.parent.is_dir():
        raise ScenarioError(f"there is no folder {path.parent}. Make it, or choose another --out.")


def _nothing_found(left_out: list[LeftOut], namespace: str) -> str:
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    lines = [f"error: no robot was found under /{namespace}, with ROS_DOMAIN_ID {domain}."]
    lines.append(LOOKED_FOR)
    lines += [f"It passed over {topic}: {reason}." for topic, reason in left_out]
    lines.append("Start the drivers, and check that ros2 topic list shows them here.")
    return "\n".join(lines)


def init(options: Namespace) -> int:
    namespace = checked_namespace(options.namespace)
    path = Path(os.path.expanduser(options.out)) if options.out else None
    if path:
        _require_new(path)
    with ros_context([], real_time=True):
        from ..ros.nodes.look import look

        print("Looking for robots. Leave them at rest.", file=sys.stderr)
        scene = look(namespace, options.stop)
    if options.stop:
        return 1
    drafts, left_out = recognise(scene)
    if not drafts:
        print(_nothing_found(left_out, namespace), file=sys.stderr)
        return 1
    text = scenario_text(drafts, left_out, namespace, scene.clock_runs)
    if not path:
        print(text, end="")
        return 0
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    print(f"Wrote {path}, for {listing(draft.controller.node for draft in drafts)}.")
    if GUESS in text:
        print(f"Read the lines that are marked {GUESS} before you arm.")
    return 0
