"""Refuses a group that has no pose to agree on, or whose obstacles make no sense."""

from ..robots.kinds import share_a_space
from ..scenario.channels import channel_names, split
from ..scenario.errors import BadKeyError
from ..scenario.resolved import Group
from ..scenario.schema import MAX_OBSTACLES


def require_common_pose(group: Group) -> None:
    """In each channel, the agents' position limits must overlap."""
    for channel in range(group.width):
        lowest = {}
        highest = {}
        for name in group.agents:
            spec = split(group, name)[channel]
            if spec.hardware:
                values = [(y - spec.offset) / spec.ratio for y in spec.hardware.position_limits]
                lowest[name] = min(values)
                highest[name] = max(values)
        if not lowest:
            return
        high = max(lowest, key=lowest.__getitem__)
        low = min(highest, key=highest.__getitem__)
        if lowest[high] >= highest[low]:
            raise BadKeyError(
                f"agents.{high}.hardware.position_limits",
                f"there is no common pose: {channel_names(group, high)[channel]} of {high} needs "
                f"a value above {lowest[high]:.4g}, and {channel_names(group, low)[channel]} "
                f"of {low} one below {highest[low]:.4g}. Give one an offset or a ratio.",
            )


def require_obstacles(group: Group) -> None:
    obstacles = group.obstacles or ()
    if obstacles and not (share_a_space(group)):
        raise BadKeyError("obstacles", "they are for mobile robots. Leave it out.")
    if len(obstacles) > MAX_OBSTACLES:
        raise BadKeyError("obstacles", f"give at most {MAX_OBSTACLES:,}.")
    for number, obstacle in enumerate(obstacles, 1):
        lengths = len(obstacle.circle or ()), len(obstacle.box or ())
        if lengths not in ((3, 0), (0, 4)) or min((obstacle.circle or obstacle.box or ())[2:]) <= 0:
            raise BadKeyError(
                "obstacles",
                f"write number {number} as {{circle: [x, y, radius]}} or as "
                "{box: [x, y, width, depth]}, with sizes above 0.",
            )
