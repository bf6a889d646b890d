<?xml version="1.0"?>
<!-- An arm on a column, with a V at its wrist. At zero, that holds a beam 0.42 m ahead and 0.62 m up. -->
<robot name="large_carrier">
  <link name="world"/>
  <link name="column">
    <inertial>
      <origin xyz="0 0 0.6"/>
      <mass value="10"/>
      <inertia ixx="1" iyy="1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.6"/>
      <geometry><cylinder radius="0.04" length="1.2"/></geometry>
      <material name="column"><color rgba="0.5 0.5 0.5 1"/></material>
    </visual>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 -0.225"/>
      <mass value="4"/>
      <inertia ixx="0.0675" iyy="0.0675" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.225"/>
      <geometry><box size="0.04 0.04 0.45"/></geometry>
      <material name="arm"><color rgba="1 0.5 0.05 1"/></material>
    </visual>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 -0.2"/>
      <mass value="2.5"/>
      <inertia ixx="0.0333" iyy="0.0333" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.17"/>
      <geometry><box size="0.04 0.04 0.34"/></geometry>
      <material name="arm"><color rgba="1 0.5 0.05 1"/></material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.17"/>
      <geometry><box size="0.04 0.04 0.34"/></geometry>
    </collision>
    <visual>
      <origin xyz="-0.0168 0 -0.3815" rpy="0 2.4027 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </visual>
    <collision>
      <origin xyz="-0.0168 0 -0.3815" rpy="0 2.4027 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </collision>
    <visual>
      <origin xyz="-0.0185 0 -0.4168" rpy="0 0.8319 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </visual>
    <collision>
      <origin xyz="-0.0185 0 -0.4168" rpy="0 0.8319 0"/>
      <geometry><box size="0.07 0.04 0.01"/></geometry>
    </collision>
  </link>
  <joint name="turret" type="revolute">
    <parent link="world"/>
    <child link="column"/>
    <origin xyz="0 0 0" rpy="0 0.0000 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="column"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 1.2" rpy="0 -0.0944 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="70" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 -0.45" rpy="0 -1.1401 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="25" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
</robot>
