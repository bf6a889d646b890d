# Nav2 drives `lead` through a building, and two bases follow in a column. See docs/mobile.md.
# Each robot runs AMCL on the same map. Keep Nav2's top speed at 0.12 m/s, half of the followers'.
version: 2
channels: [x, y, heading]  # the column turns with the leader
graph: {directed: true, edges: [[lead, second], [second, third]]}
clearance: 0.3

defaults:
  rate: 20
  speed_limit: 0.26
  hardware:
    interface: differential
    command_type: TwistStamped
    radius: 0.15
    pose_topic: amcl_pose

agents:  # the origins only place the stand-ins of a rehearsal
  lead: {passive: true}  # it tells where it is, and leaves cmd_vel to Nav2
  second: {offset: [-0.7, 0, 0], hardware: {scan_topic: scan, origin: [-0.7, 0, 0]}}
  third: {offset: [-1.4, 0, 0], hardware: {scan_topic: scan, origin: [-1.4, 0, 0]}}
