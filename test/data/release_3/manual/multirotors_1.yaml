channels: [x, y, z]
graph: {edges: [[uav1, uav2]]}
reference: {value: [0, 0, 3], pinned: [uav1]}
clearance: 2
defaults:
  rate: 30                      # that of the pose
  speed_limit: 1
  hardware:
    interface: multirotor
    state_topic: mavros/local_position/pose
    state_type: PoseStamped
    command_topic: mavros/setpoint_velocity/cmd_vel
    command_type: TwistStamped
    command_frame: world        # for mav_frame LOCAL_NED, the default. The agent asks, and compares
    hover_at_start: true        # for PX4. With ArduCopter, leave it out
    position_limits: [[-20, 20], [-20, 20], [1, 10]]
agents:                         # each pose counts east, north and up from that vehicle's own origin
  uav2: {offset: [4, 0, 0], hardware: {origin: [5, 0, 0, 0]}}
