<!-- robot.launch.py, in XML. -->
<launch>
  <arg name="namespace" default="robot1"/>
  <arg name="duration" default="9999"/>
  <arg name="speed" default="fast"/>
  <executable cmd="sleep 600" name="driver"/>
  <group>
    <push_ros_namespace namespace="$(var namespace)"/>
    <include file="$(find-pkg-share eso_consensus)/launch/consensus.launch.py">
      <arg name="scenario" value="$(var file)"/>
      <arg name="out" value="$(var folder)/first"/>
    </include>
  </group>
  <include file="$(find-pkg-share eso_consensus)/launch/consensus.launch.py">
    <arg name="scenario" value="$(var file)"/>
    <arg name="out" value="$(var folder)/second"/>
    <arg name="namespace" value="two"/>
    <arg name="duration" value="3"/>
  </include>
</launch>
