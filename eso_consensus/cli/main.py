"""Make robots with unknown dynamics agree on one output, over links of as little as one bit."""

import argparse
import math
import os
import sys
from contextlib import ExitStack, suppress
from importlib import import_module

from .. import __version__
from ..stop import StopFlag
from .sweep_arguments import add_sweep_arguments

# Each command is the function of its name, in the module of its name unless this says otherwise.
MODULES = {"run": "live", "identify": "live"}


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1_000_000:
        raise argparse.ArgumentTypeError(f"use a whole number from 1 to 1000000, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"use a number of seconds above 0, not {text!r}")


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"use a number above 0 and up to 1, not {text!r}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="eso-consensus",
        description=__doc__,
        epilog="Exit status: 0 done, 1 failed or outside the tolerance, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    jobs = {
        "init": "look at the running robots, and write a scenario for them",
        "run": "start the scenario's ROS 2 nodes, and stop them cleanly",
        "simulate": "run the same closed loop in one process, without ROS 2",
        "sweep": "simulate every combination of some keys' values, and plot them",
        "check": "validate a scenario, show what is derived, and test the theorems' conditions",
        "paper": "reproduce the paper's figures",
        "status": "show each running agent's state, and its checks of the driver",
        "enable": "arm the scenario's hardware agents, all at once",
        "move": "lead the robots along a path, or to a pose, and wait until they arrive",
        "disable": "stop and disarm every hardware agent of the namespace",
        "report": "write the summary and the pictures from what a run has left in its folder",
        "identify": "move a real robot a little, and print its gain and delay as YAML",
    }
    for name, job in jobs.items():
        add = commands.add_parser(name, help=job, description=job).add_argument
        if name == "disable":
            add("scenario", nargs="?", help="with it, an agent that does not answer is named")
        elif name == "report":
            add("folder", metavar="DIR", help="a run's result folder")
        elif name not in ("paper", "init"):
            add("scenario", help="a path, or a shipped name such as five_pendulums")
        if name not in ("init", "report"):
            add(
                "--set",
                action="append",
                default=[],
                metavar="KEY=VALUE",
                help="override a key of the scenario, as in defaults.rate=100",
            )
        if name in ("run", "simulate", "sweep", "check", "paper"):
            add("--duration", metavar="S", help="seconds to run")
            add("--out", metavar="DIR", help="the result folder (default: a new one in results/)")
            add("--overwrite", action="store_true", help="replace an earlier run's results")
        if name in ("run", "simulate", "check"):
            add(
                "--timing", choices=["lockstep", "real_time"], help="override the scenario's timing"
            )
        if name in ("run", "status", "enable", "move", "disable"):
            add("--only", default="", metavar="A,B", help="only these agents")
        if name in ("init", "run", "status", "enable", "move", "disable", "identify"):
            add("--namespace", default="", help="the group's namespace")
        if name in ("run", "identify"):
            add(
                "--stand-ins",
                action="store_true",
                help="start a simulated robot in place of each driver",
            )
        if name == "identify":
            add("agent", help="a hardware agent")
            add(
                "--move",
                type=float,
                default=0.1,
                metavar="D",
                help="move each joint by at most D, in its own unit (default: 0.1)",
            )
        if name == "move":
            add("file", nargs="?", help="a path file")
            add("--to", metavar="V,V", help="a pose to go straight to, in place of the file")
            add("--pace", type=_share, default=1.0, metavar="X", help="slow it, as by 0.5")
        if name == "run":
            add(
                "--speed",
                type=float,
                default=1.0,
                metavar="X",
                help="the pace of lockstep: 1 is the wall clock, and 0 is as fast as possible",
            )
            add(
                "--processes",
                type=_count,
                metavar="N",
                help="pack the simulated nodes into at most N processes",
            )
        if name == "simulate":
            add("--seeds", type=_count, metavar="N", help="repeat from N random starts")
        if name == "sweep":
            add_sweep_arguments(add)
        if name == "init":
            add("--out", metavar="FILE", help="a new file to write (default: print it)")
        if name == "enable":
            add(
                "--wait",
                type=_seconds,
                metavar="S",
                help="wait up to S seconds until all have engaged, and otherwise disarm them",
            )
            add(
                "--forget",
                default="",
                metavar="A,B",
                help="go on without these robots, which have been taken away",
            )
        if name == "status":
            add("--watch", action="store_true", help="keep the table live, until Ctrl-C")
        if name in ("check", "status"):
            add("--json", action="store_true", help="print JSON")
    return parser


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else [*arguments]
    if "--to" in arguments[:-1]:  # argparse would take a pose such as -1,2 for an option
        index = arguments.index("--to")
        arguments[index : index + 2] = [f"--to={arguments[index + 1]}"]
    options = _parser().parse_args(arguments)
    options.stop = StopFlag()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny
    for key in "duration", "timing":
        if (value := getattr(options, key, None)) is not None:
            options.set.append(f"{key}={value}")
    for stream in sys.stdout, sys.stderr:
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")

    from ..scenario.errors import ScenarioError
    from ..user_code import UserCodeError

    home = MODULES.get(options.command, options.command)
    try:
        with ExitStack() as options.held:  # such as the result folder
            return getattr(import_module(f".{home}", __package__), options.command)(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ScenarioError, UserCodeError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ScenarioError) else 1
