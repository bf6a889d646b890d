<?xml version="1.0"?>
<!-- A turret on a column, with two links that hang beside it at zero. The scenarios read it too. -->
<robot name="small_arm">
  <link name="world"/>
  <link name="column">
    <inertial>
      <origin xyz="0 0 0.45"/>
      <mass value="20"/>
      <inertia ixx="1.36" iyy="1.36" izz="0.025" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.45"/>
      <geometry><cylinder radius="0.05" length="0.9"/></geometry>
      <material name="column"><color rgba="0.5 0.5 0.5 1"/></material>
    </visual>
  </link>
  <link name="head">
    <inertial>
      <origin xyz="0 0.035 0"/>
      <mass value="2"/>
      <inertia ixx="0.0105" iyy="0.00593" izz="0.0131" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0.035 0"/>
      <geometry><box size="0.16 0.23 0.1"/></geometry>
      <material name="head"><color rgba="0.3 0.3 0.3 1"/></material>
    </visual>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 -0.15"/>
      <mass value="1.5"/>
      <inertia ixx="0.0117" iyy="0.0117" izz="0.000919" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.15"/>
      <geometry><cylinder radius="0.035" length="0.3"/></geometry>
      <material name="upper_arm"><color rgba="0.12 0.47 0.71 1"/></material>
    </visual>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 -0.125"/>
      <mass value="1"/>
      <inertia ixx="0.00543" iyy="0.00543" izz="0.00045" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.125"/>
      <geometry><cylinder radius="0.03" length="0.25"/></geometry>
      <material name="forearm"><color rgba="0.12 0.47 0.71 1"/></material>
    </visual>
  </link>
  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="column"/>
  </joint>
  <joint name="turret" type="revolute">
    <parent link="column"/>
    <child link="head"/>
    <origin xyz="0 0 0.9"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="15" velocity="3"/>
    <dynamics damping="0.2"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="head"/>
    <child link="upper_arm"/>
    <origin xyz="0 0.15 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" effort="20" velocity="3"/>
    <dynamics damping="0.2"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 -0.3"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" effort="8" velocity="3"/>
    <dynamics damping="0.2"/>
  </joint>
</robot>
