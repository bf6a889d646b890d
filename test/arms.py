"""Arms of our own, as URDF files, and groups of them. `benchmarks/arms.py` takes real ones."""

JOINTS = ["pan", "lift", "elbow", "wrist"]
AXES = ["0 0 1", "0 1 0", "0 1 0", "1 0 0"]
GROUP = """
channels: [pan, lift, elbow, wrist]
graph: {edges: [[small, medium], [medium, large]]}
tolerance: 0.01
start_range: 0.8
defaults:
  rate: 125
  speed_limit: 0.5
  acceleration_limit: 2
  hardware:
    interface: position
    command_topic: joint_trajectory_controller/joint_trajectory
    command_type: JointTrajectory
    delay: 0.03
agents:
  small: {hardware: {urdf: small.urdf}}
  medium: {hardware: {urdf: medium.urdf}}
  large: {ratio: [-1, 1, 1, -1], hardware: {urdf: large.urdf}}
"""


def by(interface, who="defaults"):
    """Overrides that put arms behind a forward controller."""
    keys = {"hardware.interface": interface, "hardware.command_topic": "command"}
    keys["hardware.command_type"] = "Float64MultiArray"
    if interface == "effort":
        keys |= {"rate": 500, "hardware.delay": 0, "hardware.stand_in.payload": 0.5}
    return [f"{who}.{key}={value}" for key, value in keys.items()]


def urdf(length, mass, limit=3.0):
    """Four rods in a row, with meshes that are nowhere, and a finger that no agent drives."""
    parts, parent = ['<link name="base"/>'], "base"
    for i, (joint, axis) in enumerate(zip(JOINTS, AXES, strict=True)):
        weight = mass / (i + 1)
        across = weight * length**2 / 12
        parts.append(f"""
          <link name="{joint}_link">
            <visual><geometry><mesh filename="package://absent/{joint}.dae"/></geometry></visual>
            <inertial><origin xyz="{length / 2} 0 0" rpy="0.2 0 0"/><mass value="{weight}"/>
              <inertia ixx="0.002" iyy="{across}" izz="{across + 0.001}" ixy="0" ixz="0" iyz="0"/>
            </inertial>
          </link>
          <joint name="{joint}" type="revolute">
            <parent link="{parent}"/><child link="{joint}_link"/><axis xyz="{axis}"/>
            <origin xyz="{length * bool(i)} 0 0" rpy="{0.1 * i} 0 0"/>
            <limit lower="{-limit}" upper="{limit}" velocity="2" effort="{20 * weight}"/>
          </joint>""")
        parent = f"{joint}_link"
    parts.append(f"""
      <link name="finger"><inertial><mass value="0.1"/>
        <inertia ixx="1e-4" iyy="1e-4" izz="1e-4" ixy="0" ixz="0" iyz="0"/></inertial></link>
      <joint name="grip" type="prismatic"><parent link="{parent}"/><child link="finger"/>
        <origin xyz="{length} 0 0"/><axis xyz="0 1 0"/>
        <limit lower="0" upper="0.04" velocity="0.1" effort="20"/></joint>
      <ros2_control name="arm" type="system"><joint name="pan"/></ros2_control>""")
    return f'<?xml version="1.0" encoding="utf-8"?>\n<robot name="arm">{"".join(parts)}</robot>'


def three_arms(write):
    for name, size in {"small": (0.15, 2), "medium": (0.25, 4), "large": (0.35, 8)}.items():
        write(urdf(*size), f"{name}.urdf")
    return write(GROUP)
