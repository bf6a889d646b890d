<?xml version="1.0"?>
<!-- A turret on a column, with two links that hang beside it at zero. The scenarios read it too. -->
<robot name="large_arm">
  <link name="world"/>
  <link name="column">
    <inertial>
      <origin xyz="0 0 0.6"/>
      <mass value="20"/>
      <inertia ixx="2.41" iyy="2.41" izz="0.025" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.6"/>
      <geometry><cylinder radius="0.05" length="1.2"/></geometry>
      <material name="column"><color rgba="0.5 0.5 0.5 1"/></material>
    </visual>
  </link>
  <link name="head">
    <inertial>
      <origin xyz="0 0.055 0"/>
      <mass value="5"/>
      <inertia ixx="0.0495" iyy="0.0243" izz="0.0655" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0.055 0"/>
      <geometry><box size="0.22 0.33 0.1"/></geometry>
      <material name="head"><color rgba="0.3 0.3 0.3 1"/></material>
    </visual>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 -0.225"/>
      <mass value="4"/>
      <inertia ixx="0.0687" iyy="0.0687" izz="0.00245" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.225"/>
      <geometry><cylinder radius="0.035" length="0.45"/></geometry>
      <material name="upper_arm"><color rgba="1 0.5 0.05 1"/></material>
    </visual>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 -0.2"/>
      <mass value="2.5"/>
      <inertia ixx="0.0339" iyy="0.0339" izz="0.00112" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.2"/>
      <geometry><cylinder radius="0.03" length="0.4"/></geometry>
      <material name="forearm"><color rgba="1 0.5 0.05 1"/></material>
    </visual>
  </link>
  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="column"/>
  </joint>
  <joint name="turret" type="revolute">
    <parent link="column"/>
    <child link="head"/>
    <origin xyz="0 0 1.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="50" velocity="3"/>
    <dynamics damping="0.5"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="head"/>
    <child link="upper_arm"/>
    <origin xyz="0 0.22 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" effort="70" velocity="3"/>
    <dynamics damping="0.5"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 -0.45"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" effort="25" velocity="3"/>
    <dynamics damping="0.5"/>
  </joint>
</robot>
