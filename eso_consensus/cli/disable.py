"""`eso-consensus disable`. The stop goes out before any file is read, so it imports little."""

import sys
from argparse import Namespace

from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.errors import ScenarioError, listing
from ..scenario.parse import numbered

LONGEST_ROUND = 5.0  # seconds, of a shared line with hardware


def disable(options: Namespace) -> int:
    namespace = checked_namespace(options.namespace)
    names = [numbered(name.strip()) for name in options.only.split(",") if name.strip()]
    with ros_context([], real_time=True, hasty=True):
        from ..ros.nodes.broadcast import StopBroadcast

        with StopBroadcast(namespace, options.stop) as broadcast:
            found = [] if names else broadcast.send()
            expected, line = _expected(options, names)
            if broadcast.has_relay:
                line = line or LONGEST_ROUND
            names = list(dict.fromkeys([*expected, *found]))

            from ..ros.nodes.remote import Remote

            with Remote(names, namespace, options.stop) as remote:
                return _tell(names, remote.disarm(line))  # now, as leaving the graph can hang


def _expected(options: Namespace, only: list[str]) -> tuple[list[str], float]:
    """The agents that must answer, and the round of any shared line. A bad file names none."""
    if only or not options.scenario:
        return only, 0.0
    from ..load import load
    from ..scenario.consistency import switched_agents
    from ..scenario.links import staleness

    try:
        scenario = load(options.scenario, options.set, try_plants=False)
    except ScenarioError as error:
        print(f"warning: {error} So only the agents that were found are listed.", file=sys.stderr)
        return [], 0.0
    return switched_agents(scenario), staleness(scenario)


def _tell(names: list[str], missing: list[str]) -> int:
    mend = "Check that they run, with this namespace and ROS_DOMAIN_ID."
    if disarmed := [name for name in names if name not in missing]:
        print(f"Disarmed {listing(disarmed)}.", flush=True)
    if missing:
        outcome = "They may still be armed, unless they died and their guards stopped them."
        print(f"error: no answer from {listing(missing)}. {mend} {outcome}", file=sys.stderr)
    elif not names:
        print(f"error: no hardware agent was found. {mend}", file=sys.stderr)
    return int(bool(missing) or not names)
