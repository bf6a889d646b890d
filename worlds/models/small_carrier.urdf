<?xml version="1.0"?>
<!-- An arm on a column, with a V at its wrist. At zero, that holds a beam 0.42 m ahead and 0.62 m up. -->
<robot name="small_carrier">
  <link name="world"/>
  <link name="column">
    <inertial>
      <origin xyz="0 0 0.45"/>
      <mass value="10"/>
      <inertia ixx="1" iyy="1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.45"/>
      <geometry><cylinder radius="0.04" length="0.9"/></geometry>
      <material name="column"><color rgba="0.5 0.5 0.5 1"/></material>
    </visual>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 -0.15"/>
      <mass value="1.5"/>
      <inertia ixx="0.0112" iyy="0.0112" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.15"/>
      <geometry><box size="0.04 0.04 0.3"/></geometry>
      <material name="arm"><color rgba="0.12 0.47 0.71 1"/></material>
    </visual>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 -0.125"/>
      <mass value="1"/>
      <inertia ixx="0.00521" iyy="0.00521" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.095"/>
      <geometry><box size="0.04 0.04 0.19"/></geometry>
      <material name="arm"><color rgba="0.12 0.47 0.71 1"/></material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.095"/>
      <geometry><box size="0.04 0.04 0.19"/></geometry>
    </collision>
    <visual>
      <origin xyz="-0.0107 0 -0.2274" rpy="0 2.7014 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </visual>
    <collision>
      <origin xyz="-0.0107 0 -0.2274" rpy="0 2.7014 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </collision>
    <visual>
      <origin xyz="-0.0226 0 -0.2607" rpy="0 1.1306 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </visual>
    <collision>
      <origin xyz="-0.0226 0 -0.2607" rpy="0 1.1306 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </collision>
  </link>
  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="column"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="column"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.9" rpy="0 -0.6122 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="20" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 -0.3" rpy="0 -0.8203 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="8" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
</robot>
