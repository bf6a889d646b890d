"""What `simulate` returns: a judged run, which can also be drawn and saved."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from .journeys import JudgedJourney
from .judged import JudgedRun

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(JudgedRun):
    """One row per protocol period, from t = 0, and one column per channel of each of `names`."""

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the report on a new figure, or on an empty one of yours, and return that."""
        from .figure import draw_report

        return draw_report(self, figure)

    def save(self, folder: str | os.PathLike[str] | None = None, overwrite: bool = False) -> Path:
        """Write the files of the `simulate` command to `folder`, or to a new one, and return it."""
        from .files import with_design_warnings, write_simulation
        from .folder import Folder

        out = os.fspath(folder) if folder else None
        with Folder(out, self.scenario.name, overwrite) as claimed:
            claimed.require_room_for(self.scenario)
            claimed.set_earlier_files_aside()
            write_simulation(with_design_warnings(self), claimed.path)
        return claimed.path


class PathResult(JudgedJourney, Result):
    """The same for a group that followed paths."""
