"""RViz markers, in the frame `map`."""

import math
from collections.abc import Iterable, Mapping, Sequence

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker

from ...scenario.schema import Obstacle

SPACING = 1.2


def pendulum_markers(angles: Mapping[str, float]) -> list[Marker]:
    """Each simulated output as a pendulum's angle, hanging in a row."""
    markers = []
    for i, (name, angle) in enumerate(angles.items()):
        if not math.isfinite(angle):
            continue
        y = SPACING * i
        tip = Point(y=y + 0.5 * math.sin(angle), z=1 - 0.5 * math.cos(angle))
        rod = Marker(ns="rods", id=i, type=Marker.ARROW, points=[Point(y=y, z=1.0), tip])
        rod.scale.x = 0.03
        rod.scale.y = 0.1
        rod.scale.z = 0.1
        markers += [rod, _label(i, name, Point(y=y, z=1.7))]
    return _dressed(markers)


def robot_markers(
    robots: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    heard: Mapping[str, Iterable[str]],
    width: float,
) -> list[Marker]:
    """From each robot's centre and output: a disc, its name, and arrows from those it hears."""
    points = {
        name: [_just_above(position) for position in pair]
        for name, pair in robots.items()
        if all(map(math.isfinite, pair[1]))
    }
    markers: list[Marker] = []
    for i, (name, (centre, output)) in enumerate(points.items()):
        disc = Marker(ns="robots", id=i, type=Marker.CYLINDER)
        disc.pose.position = centre
        disc.scale.x = width
        disc.scale.y = width
        disc.scale.z = 0.1
        markers += [
            disc,
            _label(i, name, Point(x=output.x, y=output.y, z=output.z + 0.3), "robot names"),
        ]
        for other in filter(points.__contains__, heard[name]):
            link = Marker(ns=f"heard by {name}", id=len(markers), type=Marker.ARROW)
            link.points = [points[other][0], centre]
            link.scale.x = 0.01
            link.scale.y = 0.06
            link.scale.z = 1.5 * width
            markers.append(link)
    return _dressed(markers)


def obstacle_markers(obstacles: Sequence[Obstacle]) -> list[Marker]:
    markers = []
    for i, obstacle in enumerate(obstacles):
        x, y, *size = obstacle.circle or obstacle.box or ()
        marker = Marker(ns="obstacles", id=i, type=Marker.CUBE if obstacle.box else Marker.CYLINDER)
        marker.pose.position = _just_above((x, y))
        marker.scale.x, marker.scale.y = size if obstacle.box else (2 * size[0], 2 * size[0])
        marker.scale.z = 0.2
        markers.append(marker)
    return _dressed(markers)


def _just_above(position: Sequence[float]) -> Point:
    """Coordinates that the robots do not have are 0."""
    x, y, z, *_ = *position, 0.0, 0.0
    return Point(x=x, y=y, z=z + 0.1)


def _label(number: int, text: str, point: Point, kind: str = "names") -> Marker:
    label = Marker(ns=kind, id=number, type=Marker.TEXT_VIEW_FACING, text=text)
    label.pose.position = point
    label.scale.z = 0.15
    return label


def _dressed(markers: list[Marker]) -> list[Marker]:
    for marker in markers:
        marker.color.r = 1.0
        marker.color.g = 0.6
        marker.color.b = 0.1
        marker.color.a = 1.0
    return markers
