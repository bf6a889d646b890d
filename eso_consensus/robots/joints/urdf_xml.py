"""Cuts a URDF or xacro file down to the XML that describes its links and joints.

Real files hold much that a strict parser refuses: a simulator's own tags, undeclared namespaces,
and leftovers of xacro. None of that matters unless it lies in a part that is used here.
"""

import importlib.util
import subprocess
import sys
from collections import Counter
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from ...scenario.errors import ScenarioError, listing

MAX_JOINTS = 1000  # a humanoid with hands has about 200
XACRO_TIME = 5.0  # seconds. A large robot takes about one
EXPAND = """
import sys, xacro
sys.stdout.reconfigure(encoding="utf-8")
try:
    print(xacro.process_file(sys.argv[1]).toxml())
except Exception as error:  # its expressions may raise anything
    print(error)
    sys.exit(1)
"""
USED_CHILDREN = {
    "robot": ("link", "joint"),
    "link": ("inertial",),
    "inertial": ("origin", "mass", "inertia"),
    "joint": ("origin", "axis", "parent", "child", "limit", "dynamics"),
}
# Attributes that the parser requires, and that real files omit. Zero means "not given".
OMITTED = {"limit": {"effort": "0", "velocity": "0"}, "axis": {"xyz": "0 0 0"}}


def robot_element(text: str, path: str) -> Element:
    """The used part of the file, with xacro expanded. Its links are known to form a tree."""
    robot = described_part(text, path)
    if leftover := _first_xacro(robot):
        robot = described_part(_expand(path, leftover), path)
    _declare_world(robot)
    if problem := _tree_problem(robot):
        raise ScenarioError(f"{path}: not a URDF ({problem}). Mend its links and joints.")
    return robot


def described_part(text: str, path: str) -> Element:
    if "<!ENTITY" in text:
        raise ScenarioError(f"{path}: XML entities are not read. Remove the DOCTYPE.")
    # ElementTree refuses a prefix with no namespace, which ROS's own parser accepts.
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise ScenarioError(f"{path}: not a URDF (its XML is broken: {error}). Mend it.") from None
    robot = builder.close()
    if robot.tag != "robot":
        problem = f"it begins with <{robot.tag[:40]}>, and not with <robot>"
        raise ScenarioError(f"{path}: not a URDF ({problem}). Export the robot as URDF.")
    if (count := len(robot.findall("joint"))) > MAX_JOINTS:
        raise ScenarioError(
            f"{path}: it has {count:,} joints, and the limit is {MAX_JOINTS:,}. "
            "Give a file with only this robot."
        )
    robot.attrib = {"name": "robot"}
    _prune(robot)
    return robot


def _prune(element: Element) -> None:
    """Drop what is not used. A xacro tag stays, as it may expand to something that is."""
    used = USED_CHILDREN.get(element.tag, ())
    element[:] = [child for child in element if child.tag in used or _is_xacro(child)]
    given = {key: value for key, value in element.items() if ":" not in key}
    element.attrib = OMITTED.get(element.tag, {}) | given
    for child in element:
        if child.tag in used:
            _prune(child)


def _is_xacro(element: Element) -> bool:
    return element.tag.startswith("xacro:")


def _first_xacro(robot: Element) -> str | None:
    """The first tag or value that only xacro can make sense of."""
    for element in robot.iter():
        if _is_xacro(element):
            return f"<{element.tag}>"
        for value in element.attrib.values():
            if "${" in value or "$(" in value:
                return value
    return None


def _expand(path: str, leftover: str) -> str:
    is_xacro = f"{path} is a xacro file (it has {leftover[:60]})"
    by_hand = "expand it first: xacro FILE > robot.urdf"
    if importlib.util.find_spec("xacro") is None:
        raise ScenarioError(f"{is_xacro}. Run pip install xacro, or {by_hand}.")
    command = sys.executable, "-c", EXPAND, path  # in a process, which can be ended
    try:
        done = subprocess.run(command, capture_output=True, timeout=XACRO_TIME, encoding="utf-8")
    except subprocess.TimeoutExpired:
        problem = f"its macros still expand after {XACRO_TIME:g} s. Look for ones that multiply"
        raise ScenarioError(f"{is_xacro}, and {problem}, or {by_hand}.") from None
    if done.returncode:
        cause = " ".join(done.stdout.split())[:200]
        raise ScenarioError(
            f"{is_xacro}, and xacro fails on it: {cause}. Source the workspace that has its "
            f"packages, or {by_hand}, with any arguments that it needs."
        )
    return done.stdout


def _link_names(robot: Element, where: str, attribute: str) -> list[str]:
    return [element.get(attribute, "") for element in robot.iterfind(where)]


def _declare_world(robot: Element) -> None:
    """Files for Drake fix a robot to the link `world` without declaring it."""
    declared = _link_names(robot, "link", "name")
    if "world" in _link_names(robot, "joint/parent", "link") and "world" not in declared:
        SubElement(robot, "link", name="world")


def _tree_problem(robot: Element) -> str | None:
    links = Counter(_link_names(robot, "link", "name"))
    if not links:
        return "it has no links, so it may be a part that another file includes"
    if repeated := [name for name, count in links.items() if count > 1]:
        return f"several links are called {listing(repeated)}"

    parents: dict[str, str] = {}
    for joint in robot.iterfind("joint"):
        ends = _link_names(joint, "parent", "link") + _link_names(joint, "child", "link")
        if len(ends) != 2:
            return f"joint {joint.get('name')} needs one parent and one child"
        if unknown := [name for name in ends if name not in links]:
            return f"joint {joint.get('name')} names the link {unknown[0]!r}, which is not there"
        parent, child = ends
        if child in parents:
            return f"link {child} is the child of two joints"
        parents[child] = parent

    roots = [name for name in links if name not in parents]
    if len(roots) > 1:
        return f"no joints connect the links {listing(roots)}"
    reached = list(roots)
    for name in reached:
        reached += [child for child, parent in parents.items() if parent == name]
    if looped := sorted(links.keys() - reached):
        return f"the joints form a loop among the links {listing(looped)}"
    return None
