import math

import pytest
from helpers import DATA, PAPER, ROOT

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.design.review import conditions, design_warnings
from eso_consensus.load import load
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.scenario.read import shipped_scenarios

TEXT = PAPER.read_text()
HARDWARE = DATA / "hardware.yaml"
BRIDGE = ROOT / "examples" / "serial_bridge.yaml"
SAMPLES = [*shipped_scenarios().values(), *DATA.glob("*.yaml"), *(ROOT / "examples").glob("*.yaml")]
PLANT = "defaults: {plant: {model: pendulum}}\n"


def refusal(source, *overrides):
    with pytest.raises(ScenarioError) as caught:
        load_scenario(source, overrides)
    return str(caught.value)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_written_scenario_reads_back_the_same_with_nothing_to_derive(path, write):
    scenario = load_scenario(path)
    again = load_scenario(write(dump_scenario(scenario)))
    assert again == scenario and again.derived == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_as_people_save_them(write, encoding):
    text = TEXT.replace("0.01", "1e-2").replace("order: 3", "order: 3.0").replace("\n", "\r\n")
    text = text.replace("- [p4, p5]", "- [p4, p5]\r\n    - [p5, p4]")
    assert load_scenario(write(text, "paper.yaml", encoding)) == load_scenario(PAPER)


def test_a_bare_name_in_place_of_a_section_is_shown_how_to_write_it():
    assert '{law: "resilient"}' in refusal(PAPER, "protocol.coupling=resilient")


def test_words_that_yaml_would_retype_stay_text(write):
    text = PLANT + "name: '1e3'\ngraph: {edges: [[no, on], [on, y], [y, 'null']]}"
    scenario = load_scenario(write(text))
    assert list(scenario.agents) == ["no", "on", "y", "null"]
    assert load_scenario(write(dump_scenario(scenario))) == scenario


def test_anchors_and_merge_keys(write):
    text = """
        graph: {edges: [[a, b]]}
        agents:
          a: &one {offset: 1, plant: {model: joint}}
          b: {<<: *one, offset: 2}
    """
    b = load_scenario(write(text)).agents["b"]
    assert (b.offset, b.plant.model) == (2, "joint")


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("max_symbol: 10", "max_symbl: 10", ["protocol.max_symbl", "max_symbol?"]),
        ("duration: 15", "version: 1", ["version", "repeated"]),
        ("[p4, p5]", "[p4, p9]", ["graph.edges", "unknown agent p9"]),
        ("[p4, p5]", "[p4, p4]", ["graph.edges", "self-loop"]),
        ("[p4, p5]", "[p4, p5, -1]", ["graph.edges", "out of range"]),
        ("[p4, p5]", "[p2, p1, 2]", ["weights 1 and 2"]),
        ("[p4, p5]", "[p4, my-arm]", ["ROS cannot take", "my_arm"]),
        ("  p5: {", "  5th: {", ["agents.5th", "agent_5th"]),
        ("  p5: {", "  p6: {", ["agents.p6", "unknown agent"]),
        ("epsilon: 0.01", "epsilon: .nan", ["defaults.observer.epsilon", "not a number"]),
        ("p: 13", "p: .inf", ["agents.p3.plant.p", "finite"]),
        ("p: 13", "pp: 13", ["agents.p3.plant.pp", "no such key"]),
        ("[4, 6, 4, 1]", "[4, 6, 4]", ["defaults.observer.gains", "needs 4"]),
        ("[4, 6, 4, 1]", "[1, 1, 4, 9]", ["Hurwitz", "[4, 6, 4, 1]"]),
        ("surface_gains: [4, 4]", "surface_gains: [4, 0]", ["Hurwitz"]),
        ("[0.6, 2.9, -4.1]", "[0.6]", ["agents.p3.plant.initial_state", "3 states"]),
        ("period: 0.05", "period: 0.4", ["protocol.period", "unstable"]),
        ("period: 0.05", "period: 0.052", ["whole number of samples", "Try 0.05"]),
        ("max_symbol: 10", "max_symbol: 64", ["1 to 63"]),
        ("order: 3", "order: 2", ["defaults.order", "Use 3"]),
        ("model: pendulum", "model: pendulm", ["pendulum?"]),
        ("model: pendulum", "model: nowhere:Thing", ["cannot load", "python_path"]),
        ("version: 1", "version: 3", ["Upgrade"]),
        ("  rate: 200", "\trate: 200", ["not YAML"]),
        ("duration: 15", "duration: 1e9", ["duration", "at most"]),
    ],
)
def test_refusals_name_the_file_line_key_and_mend(write, old, new, words):
    path, line = write(TEXT.replace(old, new)), TEXT[: TEXT.index(old)].count("\n") + 1
    message = refusal(path)
    assert message.startswith(f"{path}:{line}: ")
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "source, override, word",
    [
        (HARDWARE, "defaults.command_limit=null", "must state its limit"),
        (
            HARDWARE,
            "agents.middle.hardware={command_topic: /left_controller/commands}",
            "also commands",
        ),
        (HARDWARE, "agents.middle.hardware.joint=left_joint", "also reads"),
        (HARDWARE, "agents.right.hardware.command_topic=/joint_states", "state_topic"),
        (HARDWARE, "timing=lockstep", "real_time"),
        (HARDWARE, "defaults.observer.warm_up=0", "peak"),
        (HARDWARE, "defaults.hardware.safe_command=5", "command_limit"),
        (HARDWARE, "defaults.hardware.state_topic=a b", "topic"),
        (HARDWARE, "defaults.input_gain=0", "zero"),
        (HARDWARE, "reference.pinned=[lft]", "left?"),
        (HARDWARE, "graph.edges=[[left, middle], [right, x]]", "disconnected"),
        (HARDWARE, "duration", "dotted.key=value"),
        (BRIDGE, "bridge.baud=600", "Use at least"),
        (BRIDGE, "bridge.ends=[{port: a, agents: [p1]}, {port: b, agents: [p2]}]", "p3, p4, p5"),
    ],
)
def test_what_cannot_work_is_refused(source, override, word):
    assert word in refusal(source, override)


def test_joint_state_commands_may_share_a_topic():
    shared = "{joint: m, command_topic: /robot_joint_commands, command_type: JointState}"
    scenario = load_scenario(HARDWARE, [f"agents.middle.hardware={shared}"])
    assert scenario.agents["middle"].hardware.command_topic == "/robot_joint_commands"


def test_hardware_replaces_the_default_plant():
    swap = "agents.p2={command_limit: 5, input_gain: 9, hardware: {resolution: 0.001}}"
    scenario = load_scenario("five_pendulums", [swap])
    assert scenario.agents["p2"].plant is None and scenario.timing == "real_time"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))


@pytest.mark.parametrize(
    "text, word",
    [
        (BOMB, "aliases"),
        ("a: " + "[" * 17 + "]" * 17, "levels"),
        ("a: " + "[" * 100_000, ":1: "),
        ("a: &a [*a]", "not defined"),
        ("#" * (8 * 2**20 + 1), "8 MB"),
        (PLANT + "graph: {shape: ring, size: 1e9}", "20000"),
        (PLANT + "graph: {shape: complete, size: 20000}", "edges"),
        ("", "graph is missing"),
        ("- a", "keys and values"),
    ],
    ids=range(9),
)
def test_limits(write, text, word):
    assert word in refusal(write(text))


@pytest.mark.parametrize(
    "shape, slowest, fastest",
    [
        ("ring", 1, 4),
        ("path", 2 - 3**0.5, 2 + 3**0.5),
        ("star", 1, 6),
        ("complete", 6, 6),
        ("grid", 1, 5),
    ],
)
def test_shapes_and_the_gain_set_the_laplacian(shape, slowest, fastest):
    overrides = [f"graph={{shape: {shape}, size: 6}}", "protocol.gain=3"]
    scenario = load_scenario(DATA / "ring.yaml", overrides)
    graph, samples = scenario.spectrum, scenario.protocol.period * 200
    assert (graph.slowest, graph.fastest) == pytest.approx((3 * slowest, 3 * fastest))
    assert math.isclose(samples, round(samples))


@pytest.mark.parametrize(
    "key, value", [("max_symbol", 3), ("scale.decay", 0.9), ("scale.initial", 1)]
)
def test_a_failed_condition_gives_a_value_that_holds(key, value):
    def first_failure(value):
        found = conditions(load_scenario(PAPER, [f"protocol.{key}={value}"]))
        return next((condition for condition in found if not condition.holds), None)

    failure = first_failure(value)
    assert failure.margin < 0 and key in failure.mend
    after = first_failure(failure.mend.split()[-1].rstrip("."))
    assert after is None or after.name != failure.name


def test_an_epsilon_too_small_for_the_sensor_is_warned_of():
    assert design_warnings(load_scenario(HARDWARE)) == []
    (warning,) = design_warnings(load_scenario(HARDWARE, ["agents.left.observer.epsilon=0.003"]))
    assert warning.startswith("left:") and "observer.epsilon to 0.02" in warning


@pytest.mark.parametrize(
    "body, word",
    [
        ("class Thing: pass", "Subclass"),
        (
            "class Thing(Plant):\n order = 2\n def derivative(self, x, u, w): return [u]",
            "2 numbers",
        ),
        (
            "class Thing(Plant):\n order = 1\n def derivative(self, x, u, w): return [u]",
            "normal_form",
        ),
        ("1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_broken_plant_is_explained(write, tmp_path, body, word):
    write(f"from eso_consensus import Plant\n{body}", f"{tmp_path.name}.py")
    plant = f"plant: {{model: '{tmp_path.name}:Thing'}}"
    path = write(f"graph: {{shape: path, size: 2}}\ndefaults: {{feedback: full_state, {plant}}}")
    assert word in refusal(path)


def test_an_agent_loads_a_complete_scenario_without_any_plants_model(write):
    scenario = load_scenario("five_pendulums")
    path = write(dump_scenario(scenario).replace("model: pendulum", "model: absent:Thing"))
    assert load(path, (), try_plants=False).protocol == scenario.protocol
