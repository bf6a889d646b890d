"""`eso-consensus-node`: one node of a scenario, in this process."""

import argparse
import importlib
import os
import sys

from ..stop import StopFlag

ROLES = ("agent", "plant", "guard", "monitor", "bridge")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="eso-consensus-node", description=__doc__)
    add = parser.add_argument
    add("role", choices=ROLES)
    add("scenario", help="a path, or the name of a shipped scenario")
    add("name", help="the agent; for a monitor its own name; for a bridge bridge_1 or bridge_2")
    add("--namespace", default="", help="the group's namespace")
    add("--out", help="the monitor's result folder")
    add("--speed", type=float, default=1.0, help="a plant's pace in lockstep")
    add("--monitor", help="a monitor node to wait for")
    add("--together", nargs="*", default=[], help="agents to wait for or, as a monitor, to watch")
    add("--bridges", nargs="*", default=[], help="bridge nodes that a monitor watches")
    add("--parent", type=int, help="stop when this launcher process is gone")
    return parser


def main() -> int:
    stop = StopFlag()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would spin
    own = sys.argv[: sys.argv.index("--ros-args")] if "--ros-args" in sys.argv else sys.argv
    options = _parser().parse_args(own[1:])

    from ..build import agent_spec
    from ..core.link.lockstep import PeerError
    from ..load import load
    from ..plants.motion import PlantError
    from ..report.files import claim_folder, write_scenario
    from ..scenario.errors import ScenarioError
    from .runtime.context import checked_namespace, ros_context

    try:
        scenario = load(options.scenario, (), try_plants=options.role == "plant")
        options.namespace = checked_namespace(options.namespace)
        for name in options.together + [options.name] * (options.role in ROLES[:3]):
            agent_spec(scenario, name)
        if options.role == "monitor" and options.parent is None:
            options.out = claim_folder(options.out, scenario.name, overwrite=False)
            write_scenario(scenario, options.out)
        with ros_context(sys.argv, real_time=scenario.timing == "real_time"):
            module = importlib.import_module(f"{__package__}.nodes.{options.role}")
            node = getattr(module, f"{options.role.title()}Node")(scenario, options.name, options)
            try:
                return node.run(stop)
            finally:
                node.destroy_node()
    except (ScenarioError, PeerError, PlantError, OSError) as error:
        print(f"error: the {options.role} of {options.name}: {error}", file=sys.stderr)
        return 2 if isinstance(error, ScenarioError) else 1


if __name__ == "__main__":
    sys.exit(main())
