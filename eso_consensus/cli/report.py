"""`eso-consensus report`."""

from argparse import Namespace
from pathlib import Path

from ..load import load
from ..report.files import announce
from ..report.folder import SCENARIO
from ..report.journal import OUTPUTS, PROGRESS, RECORD
from ..report.reading import read_result, write_report
from ..scenario.errors import ScenarioError


def report(options: Namespace) -> int:
    folder = Path(options.folder).expanduser().absolute()
    for name in SCENARIO, OUTPUTS:
        if not (folder / name).is_file():
            raise ScenarioError(f"{folder} has no {name}. Name the result folder of a run.")
    is_live = (folder / RECORD).exists() or (folder / PROGRESS).exists()
    if not is_live and (folder / "summary.json").exists():
        raise ScenarioError(
            f"{folder} has no {RECORD}, so its own summary.json tells more than a new one could."
        )
    result = read_result(load(str(folder / SCENARIO), (), try_plants=False), folder)
    write_report(result, folder)
    return announce(result, folder)
