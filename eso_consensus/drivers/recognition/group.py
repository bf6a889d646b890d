"""Chooses the robots that can form a group."""

from .arms import recognise_joints
from .bases import recognise_bases
from .scene import Draft, LeftOut, Scene


def recognise(scene: Scene) -> tuple[list[Draft], list[LeftOut]]:
    """The largest set of robots that can form a group, and all else that was seen."""
    found = [*recognise_joints(scene), *recognise_bases(scene)]
    drafts = [robot for robot in found if isinstance(robot, Draft)]
    left_out = [robot for robot in found if isinstance(robot, LeftOut)]
    kinds = [draft.channels for draft in drafts]
    # By all their channels together, so that an arm counts for more than two grippers.
    chosen = max(kinds, key=lambda channels: kinds.count(channels) * len(channels), default=())
    left_out += [
        LeftOut(draft.controller.topic, "it has other channels than the rest")
        for draft in drafts
        if draft.channels != chosen
    ]
    drafts = [draft for draft in drafts if draft.channels == chosen]
    return sorted(drafts, key=lambda draft: draft.controller.topic), left_out
