"""A scenario as it is written: every key, with its type, default, range and meaning.

The reader, the writer and docs/scenario.md all follow these classes. A DERIVED key is None where
the file omits it. Each kind of robot declares its own keys, in its folder under `robots`.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass, field
from typing import Any, ClassVar, Literal, NewType

from ..links.wire import MAX_SYMBOL

VERSION = 2
MAX_AGENTS = 20_000
MAX_EDGES = 100_000
MAX_ORDER = 5
MAX_CHANNELS = 32
MAX_OBSTACLES = 1000
MAX_RECORDED = 50_000_000  # agents × channels × periods
LARGEST = 1e12
TINY = 1e-12
SLOWEST = 10_000  # seconds of a period or a dead time
USUAL_START_RANGE = 4.5  # the paper's
USUAL_FRICTION = 0.15

Name = NewType("Name", str)  # of an agent
Channel = NewType("Channel", str)
ClassName = NewType("ClassName", str)  # a shipped name, or module:Class
Topic = NewType("Topic", str)
Floats = tuple[float, ...]
DERIVED: Any = object()  # the default of a key that loading fills in


class PerChannel(tuple[Any, ...]):
    """One value for each channel, in place of one for all. `channels.split` takes them apart."""


def key(default: Any, doc: str, low: float = -LARGEST, high: float = LARGEST) -> Any:
    """A key. MISSING makes it required. Numbers must lie in [low, high]."""
    metadata = {"doc": doc, "low": low, "high": high, "derived": default is DERIVED}
    return field(default=None if default is DERIVED else default, metadata=metadata)


def each(default: Any, doc: str, low: float = -LARGEST, high: float = LARGEST) -> Any:
    """A key that describes one output, and so may hold a `PerChannel`."""
    plain = key(default, doc, low, high)
    return field(default=plain.default, metadata={**plain.metadata, "each": True})


def span(plain: Any, least: float = -LARGEST) -> Any:
    """A key that also takes `[least, most]` in place of its one number."""
    return field(default=plain.default, metadata={**plain.metadata, "span": least})


@dataclass(frozen=True)
class Edge:
    a: str
    b: str
    weight: float = 1.0


@dataclass(frozen=True)
class Graph:
    edges: tuple[Edge, ...] = key((), "Edges, `[a, b]` or `[a, b, weight]`.")
    shape: Literal["ring", "path", "star", "complete", "grid"] | None = key(None, "A named graph.")
    size: int | None = key(
        None, "Agents in the shape. A grid is as square as can be.", 2, MAX_AGENTS
    )
    rows: int | None = key(None, "Rows of a grid, in place of `size`.", 1, MAX_AGENTS)
    columns: int | None = key(None, "Columns of a grid.", 1, MAX_AGENTS)
    file: str | None = key(
        None, "A [graph file](scenario.md#graph-files), relative to the scenario."
    )
    directed: bool = key(False, "If true, the edge `[a, b]` means that b hears a.")
    adjacency: tuple[Floats, ...] | None = key(None, "A matrix of weights, or a Laplacian.")


@dataclass(frozen=True)
class ScaleSection:
    rule: Literal["geometric", "adaptive"] | None = key(DERIVED, "Only `geometric` is proved.")
    initial: float | None = key(DERIVED, "β0, the first step.", TINY)
    decay: float | None = key(DERIVED, "γ, the factor by which the step shrinks.", 0.01, 1 - 1e-15)
    floor: float | None = key(DERIVED, "The least scale.", 1e-18)
    start: Literal["zero", "value"] | None = key(
        DERIVED,
        "In lockstep, whether ξ starts at 0, as the paper's, or at the agent's first value.",
    )

    @property
    def geometric(self) -> bool:
        """Whether it asks for the paper's law, by name or by giving a decay."""
        return self.rule == "geometric" or (self.rule is None and self.decay is not None)


@dataclass(frozen=True)
class CouplingSpec:
    CLASS_KEY: ClassVar[str] = "law"

    law: ClassName = key(
        "linear",
        "`linear`, [`resilient`](method.md#the-resilient-law) or a `module:Class`. "
        "Other keys go to the law.",
    )
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class EncoderSpec:
    CLASS_KEY: ClassVar[str] = "model"

    model: ClassName = key(MISSING, "The `module:Class` of an `Encoder`. Other keys go to it.")
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ProtocolSection:
    period: float | None = key(DERIVED, "T, in seconds. A whole number of samples.", 1e-5, SLOWEST)
    max_symbol: int | None = key(DERIVED, "K. Symbols lie in [−K, K].", 1, MAX_SYMBOL)
    gain: float | None = key(
        DERIVED, "Multiplies every edge weight and pin. It is usually 1.", 1e-9, 1e6
    )
    output_scale: float | None = key(
        DERIVED, "κ. At rest an agent sends κ·(output − offset).", 1e-6
    )
    state_bound: float | None = key(DERIVED, "C_s, the largest value sent at the start.", TINY)
    repair_interval: float | None = key(
        DERIVED, "Seconds between attempts to resynchronise a link.", 1e-5, 1
    )
    scale: ScaleSection = key(ScaleSection(), "The quantizer's step, β.")
    integral_gain: float | None = key(
        DERIVED, "Per second. For a long graph or a moving leader.", 0, 1e6
    )
    leak: float | None = key(DERIVED, "Per second: how fast the integral term fades.", 0, 1e6)
    coupling: CouplingSpec = key(CouplingSpec(), "How the neighbours' values are combined.")
    quantized: bool = key(True, "`false` sends exact values, as a baseline. For `simulate` only.")
    keep_speed: bool | None = key(
        DERIVED, "Behind a moving leader, an agent engages at the speed that it has."
    )
    lead: float | None = key(
        DERIVED, "Seconds of path by which an agent may pass what it last heard of a neighbour.", 0
    )
    link_timeout: float | None = key(
        None, "Seconds for which a silent neighbour's last value counts. 3.5 if unset.", 0, math.inf
    )
    encoder: EncoderSpec | None = key(
        None, "[Your own](python.md#an-encoder), in place of the paper's. It sets `max_symbol`."
    )


@dataclass(frozen=True)
class Reference:
    value: float = each(MISSING, "The output to reach. The topic `/reference` changes it.")
    pinned: tuple[Name, ...] = key(MISSING, "The agents that know it.")
    weight: float = key(1.0, "The weight of each pin, as of an edge.", 1e-6, 1e6)
    velocity: float | None = each(None, "Its rate of change. Give 0 if a topic will move it.")


@dataclass(frozen=True)
class ObserverSection:
    epsilon: float | None = each(
        DERIVED, "ε, in seconds. Smaller is faster and noisier.", 1e-5, 1e6
    )
    gains: Floats | None = each(DERIVED, "l: order + 1 values, Hurwitz.")
    bounds: Floats | None = each(
        DERIVED, "M: order + 1 values. `.inf` is no bound.", TINY, math.inf
    )
    warm_up: float | None = each(
        DERIVED,
        "Seconds for which the observer runs before the agent drives. 0 is the paper's cold start.",
        0,
    )


@dataclass(frozen=True)
class Disturbance:
    amplitude: float = each(0.0, "w = bias + amplitude·sin(angular_frequency·t + phase).")
    angular_frequency: float = each(1.0, "In rad/s.")
    phase: float = each(0.0, "In rad.")
    bias: float = each(0.0, "The constant part.")


@dataclass(frozen=True)
class Kick:
    time: float = key(MISSING, "Seconds from the plant's start.", 0)
    change: Floats = each(MISSING, "Added to the state.")


@dataclass(frozen=True)
class PlantSection:
    CLASS_KEY: ClassVar[str] = "model"

    model: ClassName | None = key(
        MISSING, "A shipped model or `module:Class`. Unlisted keys go to the model."
    )
    initial_state: Floats | None = each(DERIVED, "x(0), with any zero dynamics last.")
    disturbance: Disturbance = key(Disturbance(), "The disturbance w.")
    kicks: tuple[Kick, ...] = key((), "Sudden changes of the state.")
    resolution: float | None = each(0.0, "Readings are rounded to this.", 0)
    noise: float | None = each(0.0, "RMS noise on readings.", 0)
    delay: float | None = key(0.0, "Seconds until a command acts, rounded to samples.", 0, SLOWEST)
    input_gain: float | None = each(DERIVED, "The true b, which may differ from the agent's.")
    command_limit: float | None = each(math.inf, "The true limit.", TINY, math.inf)
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class StandInSection(PlantSection):
    model: ClassName | None = key(DERIVED, "As for `plant`, or the robot's own model.")
    resolution: float | None = each(DERIVED, "The hardware's.", 0)
    noise: float | None = each(DERIVED, "The hardware's.", 0)
    delay: float | None = key(DERIVED, "The hardware's.", 0, SLOWEST)
    command_limit: float | None = each(
        DERIVED, "The agent's, or none for your own model.", TINY, math.inf
    )
    jitter: float = key(0.0, "Each reading is up to this many seconds old, at random.", 0, 1)
    dropout: float = key(0.0, "The chance that a sample is lost.", 0, 1)


@dataclass(frozen=True)
class HardwareSection:
    """The keys that every kind of robot has."""

    CLASS_KEY: ClassVar[str] = "interface"

    interface: ClassName | None = key(
        DERIVED, "The [kind of robot](robots.md#interfaces), or a `module:Class` of your own."
    )
    joint: str | None = key(DERIVED, "The name of its one channel in the driver's messages.")
    joints: tuple[str, ...] | None = key(
        DERIVED, "One name for each channel. An array has this order."
    )
    state_topic: Topic | None = key(
        DERIVED, "Where the driver publishes, in the agent's namespace."
    )
    state_type: str | None = key(DERIVED, "The type of those messages.")
    command_topic: Topic | None = each(
        DERIVED, "Where the driver listens. Joints with the same topic share a message."
    )
    command_type: str | None = key(DERIVED, "The type of those messages.")
    delay: float = key(
        0.0, "Seconds from a command to its effect on a reading, with the drive's lag.", 0, SLOWEST
    )
    resolution: float = each(0.0, "One count of the encoder.", 0)
    noise: float = each(0.0, "RMS noise on readings.", 0)
    wrap: float | None = each(None, "The period of a reading that wraps, or 0.", 0)
    shortest_turn: bool | None = each(
        None, "`false`: an angle that wraps keeps its turn, and may meet others the long way round."
    )
    position_limits: Floats | None = each(
        DERIVED,
        "`[low, high]`. The agent stops short of them, and latches a fault beyond them.",
        -math.inf,
        math.inf,
    )
    jump_limit: float | None = each(
        DERIVED,
        "A reading this far from its prediction is rejected. `.inf`: never.",
        TINY,
        math.inf,
    )
    friction: float = each(
        USUAL_FRICTION, "The most static friction to expect, as a share of `command_limit`.", 0, 1
    )
    safe_command: float = each(0.0, "The effort to send while the agent is not engaged.")
    stale_timeout: float | None = key(
        DERIVED,
        "Seconds without a good reading until a fault. The robot is stopped earlier.",
        0.06,
        1e6,
    )
    blocked_timeout: float = key(
        3.0, "The longest push at full command. `.inf` lets it stay blocked.", 0.01, math.inf
    )
    guard_timeout: float = key(0.18, "Seconds without a heartbeat until the guard acts.", 0.02, 1)
    enabled_at_start: bool = key(False, "Arm without being asked.")
    stand_in: StandInSection = key(
        StandInSection(), "The simulated robot in a rehearsal, with the keys of `plant`."
    )
    gripper: bool = each(False, "This channel may be blocked for ever, with a bounded push.")
    resume_within: float = key(
        0.0, "Seconds. After so short a loss of readings it engages again by itself.", 0, 3600
    )
    parameters: dict[str, Any] = field(default_factory=dict)  # for a user's class
    # The file omits `interface`, so a node sends nothing until the driver confirms the default.
    interface_in_doubt: bool = False


@dataclass(frozen=True)
class AgentSection:
    feedback: Literal["observer", "full_state"] = key("observer", "`full_state` is for `simulate`.")
    order: int | None = key(DERIVED, "r, the relative degree.", 1, MAX_ORDER)
    rate: float | None = key(DERIVED, "Samples per second.", 1e-4, 1e6)
    surface_gains: Floats | None = each(DERIVED, "k: order − 1 values, Hurwitz.")
    input_gain: float | None = each(DERIVED, "b, roughly, in y^(r) = F + b·u.")
    command_limit: float = each(
        math.inf, "The largest command. It is derived for a servo.", TINY, math.inf
    )
    offset: float = each(0.0, "The agent settles this far from the group.")
    publish_estimates: bool = key(False, "Publish the observer's state on `estimates`.")
    observer: ObserverSection = key(ObserverSection(), "The extended state observer.")
    plant: PlantSection | None = key(None, "A simulated plant.")
    hardware: HardwareSection | None = key(None, "A real robot, in place of `plant`.")
    ratio: float = each(1.0, "The group agrees on (output − offset)/ratio. −1 mirrors.", -1e6, 1e6)
    speed_limit: float | None = each(
        DERIVED,
        "The fastest that it asks its output to move. There is none unless you or a URDF give one.",
        TINY,
        math.inf,
    )
    acceleration_limit: float | None = each(
        DERIVED, "The same for a change of speed.", TINY, math.inf
    )
    anchor_gain: float | None = each(
        DERIVED, "μ, per second: how firmly it tracks its setpoint.", 0, 1e6
    )
    passive: bool = key(False, "It measures and sends, hears nobody and commands nothing.")
    max_gap: float | None = each(
        DERIVED, "How far off a neighbour's value may be when they meet.", TINY, math.inf
    )
    channels: tuple[Channel, ...] | None = key(None, "Its own, with `agree_on: progress`.")
    following_error: float | None = each(
        DERIVED, "How far it may trail its path before the group's progress stops.", TINY, math.inf
    )

    @property
    def driven(self) -> bool:
        """Whether it commands a real machine, and so needs arming and a guard."""
        return self.hardware is not None and not self.passive

    @property
    def simulated(self) -> PlantSection:
        """Its plant, or its hardware's stand-in."""
        return self.plant or (self.hardware or HardwareSection()).stand_in


@dataclass(frozen=True)
class Outage:
    start: float = key(MISSING, "In seconds.", 0)
    duration: float = key(MISSING, "In seconds.", 0)
    agents: tuple[Name, ...] | None = key(None, "These hear only each other meanwhile.")
    edges: tuple[Edge, ...] | None = key(None, "These are cut. With neither key, all links are.")
    every: float | None = key(None, "Seconds after which it repeats.", 1e-6)

    def is_on(self, time: float) -> bool:
        if self.every is None:
            return self.start <= time < self.start + self.duration
        since = time - self.start + 1e-9  # so that rounding moves no period across an end
        return since >= 0 and since % self.every < self.duration

    def parts(self, a: Collection[str], b: Collection[str]) -> bool:
        """Whether it cuts one set of agents off from another, in both directions."""
        if self.edges is not None:
            return any((e.a in a and e.b in b) or (e.a in b and e.b in a) for e in self.edges)
        if self.agents is None:
            return True
        return any(n in a for n in self.agents) != any(n in b for n in self.agents)


@dataclass(frozen=True)
class Restart:
    agent: Name = key(MISSING, "It loses all its state. Its plant runs on with no command.")
    time: float = key(MISSING, "In seconds. 0 makes a late joiner.", 0)
    downtime: float = key(1.0, "In seconds.", 0)


@dataclass(frozen=True)
class Faults:
    loss: float = key(0.0, "The chance that a listener misses a message.", 0, 1)
    delay: float | Floats = span(
        key(0.0, "Seconds on every link, rounded up to periods, or `[least, most]`.", 0, 60), 0
    )
    damage: float = key(0.0, "The chance that a byte on a shared line is garbled.", 0, 1)
    outages: tuple[Outage, ...] = key((), "Times during which the network is split.")
    restarts: tuple[Restart, ...] = key((), "Agents that die and come back.")

    @property
    def delays(self) -> Floats:
        """The least and the most."""
        return self.delay if isinstance(self.delay, tuple) else (self.delay, self.delay)


@dataclass(frozen=True)
class Obstacle:
    circle: Floats | None = key(None, "`[x, y, radius]`.")
    box: Floats | None = key(None, "`[x, y, width, depth]`, about its centre.")


@dataclass(frozen=True)
class End:
    port: str = key(MISSING, "A serial device or a pyserial URL.")
    agents: tuple[Name, ...] = key(MISSING, "The agents at this end.")


@dataclass(frozen=True)
class Bridge:
    baud: int = key(MISSING, "The port's rate, with 8N1.", 50, 1e8)
    ends: tuple[End, ...] = key(MISSING, "Two, or up to 32 on a shared line. Each agent is at one.")
    medium: Literal["duplex", "shared"] = key("duplex", "`shared` is one half-duplex channel.")
    turnaround: float = key(0.0, "Shared: dead seconds around each packet.", 0, 60)
    latency: float = key(0.0, "Shared: the most seconds that a radio holds a packet.", 0, 60)
    duty_cycle: float = key(1.0, "Shared: the largest share of the time for one end.", 1e-4, 1)
    value_bits: int | None = key(
        DERIVED, "Shared: the width of a value. 32 makes it a float.", 8, 32
    )
    timeout: float | None = key(
        DERIVED, "Shared: silent seconds until an end counts as gone.", 0.01
    )
    air_baud: int | None = key(None, "The rate on the air, if it differs from `baud`.", 50, 1e8)
    rs485: bool = key(False, "Shared: the port's RTS line switches the transmitter.")
    key_file: str | None = key(
        None, "A [shared secret](network.md#a-key), relative to the scenario, or `none`."
    )

    @property
    def signed(self) -> bool:
        """Whether its packets are authenticated."""
        return self.key_file is not None and self.key_file.lower() != "none"


@dataclass(frozen=True)
class Derived:
    key: str
    value: Any
    reason: str
    agents: tuple[str, ...]


@dataclass(frozen=True)
class Spectrum:
    size: int  # N
    slowest: float  # λ2
    fastest: float  # λN
    degree: float  # d*
    # Of a directed graph. λ2 is then the least Re λ, and λN the greatest |λ|²/Re λ.
    modes: tuple[complex, ...] = field(default=(), repr=False)
    depth: int = 0  # links from the leaders to the last agent


@dataclass(frozen=True)
class ScenarioFile:
    """What a file says. `design` resolves it into a `Scenario`."""

    version: int = key(
        VERSION,
        "The [version](../CHANGELOG.md#files-with-version-1) of the file format.",
        1,
        VERSION,
    )
    name: str | None = key(DERIVED, "The report's title. It defaults to the file's name.")
    seed: int = key(0, "For random starts, noise and faults.", 0)
    duration: float | None = key(DERIVED, "Seconds. `.inf` runs until stopped.", 1e-3, math.inf)
    tolerance: float = key(0.05, "The largest spread that counts as consensus.", TINY)
    timing: Literal["lockstep", "real_time"] | None = key(
        DERIVED, "Whether nodes wait for each other."
    )
    start_range: float | Floats | None = span(
        key(DERIVED, "[Random starts](#random-starts) lie within ± this, or `[least, most]`.", TINY)
    )
    use_sim_time: bool = key(False, "Hardware agents and the monitor follow `/clock`.")
    python_path: tuple[str, ...] | None = key(DERIVED, "Folders searched for a `module:Class`.")
    graph: Graph = key(Graph(), "Who hears whom: `edges`, `adjacency`, `shape` or `file`.")
    protocol: ProtocolSection = key(
        ProtocolSection(), "The protocol values, which all agents share."
    )
    reference: Reference | None = key(None, "A target for the group.")
    faults: Faults | None = key(
        None, "Losses, delays, outages and restarts for `simulate` to inject."
    )
    bridge: Bridge | None = key(None, "A serial line or a radio between ROS graphs.")
    channels: tuple[Channel, ...] | None = key(None, "Names of the values to agree on, up to 32.")
    agree_on: Literal["outputs", "progress"] = key(
        "outputs",
        "`progress`: each robot [follows its own path](robots.md#paths), in step with the others.",
    )
    path: str | None = key(
        None, "A [path file](robots.md#path-files) for `simulate` and rehearsals."
    )
    on_member_loss: Literal["hold", "go_on"] | None = key(
        DERIVED, "Whether the others [stand still](faults.md#stopping-together) for a lost member."
    )
    clearance: float | None = key(
        DERIVED, "The least distance between two mobile robots' centres. 0 turns it off.", 0
    )
    avoid: Literal["all", "neighbours"] | None = key(
        DERIVED, "Whom a mobile robot hears, and so keeps clear of."
    )
    obstacles: tuple[Obstacle, ...] | None = key(None, "What stand-ins' lidars see, up to 1,000.")
    frame: str = key("map", "The name of the group's frame, in which goals and markers lie.")
    agents: Mapping[str, AgentSection] = field(default_factory=dict, repr=False)
    derived: tuple[Derived, ...] = field(default=(), compare=False, repr=False)
    # The seed of the starts that were drawn, and for each agent with one, its number of states.
    drawn: tuple[int, Mapping[str, int]] | None = field(default=None, compare=False, repr=False)
    seed_is_overridden: bool = field(default=False, compare=False, repr=False)
    spectrum: Spectrum = field(default=Spectrum(0, 0, 0, 0), compare=False)

    @property
    def width(self) -> int:
        """The number of values that each agent agrees on."""
        return len(self.channels) if self.channels else 1

    @property
    def follows_paths(self) -> bool:
        return self.agree_on == "progress"

    def channels_for(self, name: str) -> tuple[Channel, ...] | None:
        """The names of one agent's outputs. On paths, they are not what it agrees on."""
        return self.agents[name].channels or self.channels

    def width_of(self, name: str) -> int:
        return len(self.channels_for(name) or [name])

    @property
    def start_span(self) -> tuple[float, float]:
        """`start_range` as its two ends."""
        given = USUAL_START_RANGE if self.start_range is None else self.start_range
        return (given[0], given[1]) if isinstance(given, tuple) else (-given, given)

    @property
    def shared_line(self) -> Bridge | None:
        return self.bridge if self.bridge and self.bridge.medium == "shared" else None
