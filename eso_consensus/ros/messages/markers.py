"""RViz markers: each simulated output as a pendulum's angle, hanging in a row in `map`."""

import math
from collections.abc import Mapping

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

SPACING = 1.2


def pendulum_markers(angles: Mapping[str, float]) -> MarkerArray:
    markers = []
    for i, (name, angle) in enumerate(angles.items()):
        if not math.isfinite(angle):
            continue
        y = SPACING * i
        tip = Point(y=y + 0.5 * math.sin(angle), z=1 - 0.5 * math.cos(angle))
        rod = Marker(ns="rods", id=i, type=Marker.ARROW, points=[Point(y=y, z=1.0), tip])
        rod.scale.x, rod.scale.y, rod.scale.z = 0.03, 0.1, 0.1
        label = Marker(ns="names", id=i, type=Marker.TEXT_VIEW_FACING, text=name)
        label.pose.position, label.scale.z = Point(y=y, z=1.7), 0.15
        for marker in rod, label:
            marker.header.frame_id = "map"
            marker.color.r, marker.color.g, marker.color.b, marker.color.a = 1.0, 0.6, 0.1, 1.0
        markers += [rod, label]
    return MarkerArray(markers=markers)
