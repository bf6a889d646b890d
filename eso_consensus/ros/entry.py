"""`eso-consensus-node`: nodes of a scenario, in this process."""

import argparse
import importlib
import os
import posixpath
import sys
import traceback
from contextlib import ExitStack
from functools import partial

from ..output import never_block_on_output
from ..stop import StopFlag

AGENTS_ROLES = "agent", "plant", "pack", "guard", "identify"
ROLES = *AGENTS_ROLES, "monitor", "bridge"
CRASHED = 3  # the exit status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="eso-consensus-node", description=__doc__)
    add = parser.add_argument
    add("role", choices=ROLES, help="a pack is plants together with their agents")
    add("scenario", help="a path, or the name of a shipped scenario")
    add("name", help="the agent, or several simulated ones as A,B; a monitor's name; or bridge_N")
    add("--namespace", default="", help="the group's namespace")
    add("--out", help="the result folder, of a monitor or for an agent's faults")
    add("--speed", type=float, default=1.0, help="a plant's pace in lockstep")
    # The launchers' own flags. `Options` describes them.
    private = partial(add, help=argparse.SUPPRESS)
    private("--monitor")
    private("--outputs-only", action="store_true")
    private("--together", nargs="*", default=[])
    private("--bridges", nargs="*", default=[])
    private("--move", type=float, default=0.1)
    private("--brief-agent", action="store_true")
    private("--stand-ins", action="store_true")
    private("--loaded-with", action="append", default=[])
    private("--parent", type=int)  # the node stops when this process is gone
    return parser


def _launchers_namespace(arguments: list[str]) -> str | None:
    """The first rule counts, as it does in rcl."""
    return next(
        (word.removeprefix("__ns:=") for word in arguments if word.startswith("__ns:=")), None
    )


def _run(given: argparse.Namespace, stop: StopFlag) -> int:
    from ..load import load
    from ..report.folder import Folder, write_scenario
    from ..scenario.errors import ScenarioError
    from ..scenario.resolved import agent_spec
    from .runtime.claim import claim
    from .runtime.context import checked_namespace, destroy, ros_context
    from .runtime.options import Options
    from .runtime.transport import RANGE, SERVER

    scenario = load(given.scenario, (), try_plants=given.role in ("plant", "pack"))
    names = (
        list(dict.fromkeys(given.name.split(","))) if given.role in AGENTS_ROLES else [given.name]
    )
    for name in given.together + (names if given.role in AGENTS_ROLES else []):
        agent_spec(scenario, name)
    wanted = [(given.role, name) for name in names]
    if given.role == "pack":
        wanted = [("agent", name) for name in names if scenario.agents[name].plant]
        wanted += [("plant", name) for name in names]
    shared = len(names) > 1 or given.role == "pack"
    namespace = given.namespace
    if shared and any(role != "plant" and scenario.agents[name].hardware for role, name in wanted):
        raise ScenarioError("a hardware agent and its guard need a process each. Name only one.")
    if shared:
        namespace = _launchers_namespace(sys.argv) or namespace
    namespace = checked_namespace(namespace)
    out = given.out
    if given.role == "monitor" and given.parent is None:
        folder = Folder(out, scenario.name, overwrite=False)
        out = folder.path
        write_scenario(scenario, out)
    options = Options(
        namespace,
        shared,
        given.monitor,
        given.outputs_only,
        given.together,
        given.bridges,
        str(out or ""),
        given.speed,
        given.move,
        given.brief_agent,
        given.stand_ins,
        given.loaded_with,
    )
    if given.stand_ins and os.environ.get(SERVER):  # as for a node that is started by hand
        os.environ.update({SERVER: "", RANGE: "LOCALHOST"})
    with ros_context(sys.argv, real_time=scenario.timing == "real_time"), ExitStack() as ending:
        from .nodes.base import run_nodes

        nodes = []
        for role, name in wanted:
            if role in ("agent", "identify", "guard") and scenario.agents[name].driven:
                home = _launchers_namespace(sys.argv) or posixpath.join(namespace, name)
                ending.enter_context(claim("guard" if role == "guard" else "agent", home))
            module = importlib.import_module(f"{__package__}.nodes.{role}")
            nodes.append(getattr(module, f"{role.title()}Node")(scenario, name, options))
            ending.callback(destroy, nodes[-1])
        return run_nodes(nodes, stop, given.parent)


def main() -> int:
    stop = StopFlag()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would spin
    own = sys.argv[: sys.argv.index("--ros-args")] if "--ros-args" in sys.argv else sys.argv
    given = _parser().parse_args(own[1:])
    never_block_on_output()

    from ..agent.experiment import ExperimentError
    from ..links.lockstep import PeerError
    from ..scenario.errors import ScenarioError, listing
    from ..user_code import UserCodeError

    try:
        return _run(given, stop)
    except (ScenarioError, PeerError, UserCodeError, ExperimentError, OSError) as error:
        whose = "" if given.name == given.role else f" of {listing(given.name.split(','))}"
        print(f"error: the {given.role}{whose}: {error}", file=sys.stderr)
        return 2 if isinstance(error, ScenarioError) else 1
    except Exception:  # a monitor's status of 1 is a verdict, and would end the run
        traceback.print_exc()
        return CRASHED


if __name__ == "__main__":
    sys.exit(main())
