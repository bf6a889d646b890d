"""The `robot_description` of an arm with six joints, of which the last turns without end."""

SIX_JOINTS = ["pan", "lift", "elbow", "wrist_1", "wrist_2", "wrist_3"]


def description(joints=SIX_JOINTS):
    text = '<robot name="arm"><link name="link0"/>'
    for i, joint in enumerate(joints):
        kind = "continuous" if joint == joints[-1] else "revolute"
        text += f"""<link name="link{i + 1}"/><joint name="{joint}" type="{kind}">
            <parent link="link{i}"/><child link="link{i + 1}"/><axis xyz="0 0 1"/>
            <limit lower="-3" upper="3" velocity="2" effort="50"/></joint>"""
    return text + "</robot>"
