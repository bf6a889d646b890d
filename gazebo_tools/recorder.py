"""Writes what Gazebo knows of each robot. It hears neither ROS 2 nor any odometry.

Each line is JSON: the time, a model's name, and either its pose or its joints' angles.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any, TextIO

from eso_consensus.stop import StopFlag

from .bridge_file import read_routes
from .transport import gz_class, gz_node


class Recorder:
    def __init__(self, file: TextIO, models: list[str]) -> None:
        self._file = file
        self._models = models
        self._written_at: dict[str, float] = {}

    def on_joints(self, model: Any) -> None:
        angles = {joint.name: joint.axis1.position for joint in model.joint}
        self._write(model.header.stamp, model.name, joints=angles)

    def on_poses(self, scene: Any) -> None:
        for pose in scene.pose:
            if pose.name in self._models:
                p = pose.position
                q = pose.orientation
                on_floor = [p.x, p.y, q.x, q.y, q.z, q.w]
                self._write(scene.header.stamp, pose.name, pose=on_floor, height=p.z)

    def _write(self, stamp: Any, model: str, **state: Any) -> None:
        now = stamp.sec + stamp.nsec / 1e9
        if now != self._written_at.get(model):  # a paused world repeats itself
            self._written_at[model] = now
            self._file.write(json.dumps({"time": now, "model": model, **state}) + "\n")


def main(out: str, bridge_file: str, world: str, *mobile_models: str) -> None:
    stop = StopFlag()
    with open(out, "w", buffering=1, encoding="utf-8") as file, gz_node() as gz:
        recorder = Recorder(file, list(mobile_models))
        for route in read_routes(Path(bridge_file)):
            if route.gz_type == "gz.msgs.Model":
                gz.subscribe(gz_class(route.gz_type), route.gz_topic, recorder.on_joints)
        if mobile_models:
            topic = f"/world/{world}/dynamic_pose/info"
            gz.subscribe(gz_class("gz.msgs.Pose_V"), topic, recorder.on_poses)
        while not stop:
            time.sleep(0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
