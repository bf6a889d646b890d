"""Chooses the robots that can form a group."""

import posixpath
from dataclasses import replace

from .arms import recognise_joints
from .bases import recognise_bases
from .multirotors import recognise_multirotors
from .scene import Draft, LeftOut, Scene


def _home(draft: Draft) -> str:
    return posixpath.dirname(draft.controller.node)


def recognise(scene: Scene) -> tuple[list[Draft], list[LeftOut]]:
    """The robots of a group, and all else that was seen.

    Robots that differ are all taken, to follow paths. If only the grippers of like arms differ,
    the arms are taken, to agree on their pose.
    """
    flying = list(recognise_multirotors(scene))
    homes = {_home(robot) for robot in flying if isinstance(robot, Draft)}
    others = [s for s in scene.subscribers if posixpath.dirname(s.node) not in homes]
    found = [
        *recognise_joints(scene),
        *flying,
        *recognise_bases(replace(scene, subscribers=others)),
    ]
    drafts = [robot for robot in found if isinstance(robot, Draft)]
    left_out = [robot for robot in found if isinstance(robot, LeftOut)]
    kinds = [draft.channels for draft in drafts]
    # By all their channels together, so that an arm counts for more than two grippers.
    chosen = max(kinds, key=lambda channels: kinds.count(channels) * len(channels), default=())
    homes = {_home(draft) for draft in drafts if draft.channels == chosen}
    if kinds.count(chosen) < 2 or not homes.issuperset(map(_home, drafts)):
        return sorted(drafts, key=lambda draft: draft.controller.topic), left_out
    left_out += [
        LeftOut(draft.controller.topic, "it has other channels than the rest")
        for draft in drafts
        if draft.channels != chosen
    ]
    drafts = [draft for draft in drafts if draft.channels == chosen]
    return sorted(drafts, key=lambda draft: draft.controller.topic), left_out
