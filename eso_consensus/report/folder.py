"""A result folder. One run owns it, and an earlier run's files last until the new are safe."""

import fcntl
import itertools
import os
import re
import shutil
import tempfile
import time
import weakref
from pathlib import Path

from ..scenario.dump import dump_scenario
from ..scenario.errors import ScenarioError
from ..scenario.resolved import Scenario

SCENARIO = "scenario.yaml"
FILES = (
    *("outputs.csv", "symbols.csv", "ideal.csv", "seeds.csv", "signals.npz"),
    *("record.csv", "events.csv", "progress.json", "fault-*-*.csv", "fault-*-*.png"),
    *("summary.json", SCENARIO, "report.png"),
)
EARLIER = "replaced-results"  # holds the files that a run replaces, until its own are written


class Folder:
    """It is held until `release` or the end of a `with`, or until its process has ended."""

    def __init__(
        self,
        out: str | None,
        name: str,
        overwrite: bool,
        files: tuple[str, ...] = FILES,
        source: str | None = None,
    ) -> None:
        """Claim `out`, or else a new folder under results/, for files that match `files`.

        `source` is the path of the scenario, which is never replaced.
        """
        self._files = files
        self._source = source
        try:
            self.path = _given_folder(out) if out else _new_folder(name)
            lock = os.open(self.path, os.O_RDONLY)
            self.release = weakref.finalize(self, os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ScenarioError(f"another run writes to {out}. Choose another --out.") from None
        except OSError as error:
            raise ScenarioError(
                f"{error.filename}: {error.strerror}. Choose another --out."
            ) from None
        if (earlier := self._earlier()) and not overwrite:
            self.release()
            raise ScenarioError(
                f"{earlier[0]} exists. Choose another folder, or ask to replace the results "
                "with --overwrite (overwrite:=true in a launch, overwrite=True in Python)."
            )

    def __enter__(self) -> "Folder":
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _earlier(self) -> list[Path]:
        return [path for pattern in self._files for path in sorted(self.path.glob(pattern))]

    def require_room_for(self, scenario: Scenario) -> None:
        """The folder's scenario.yaml may be replaced only if an earlier run wrote it."""
        path = self.path / SCENARIO
        if not path.exists() or (text := path.read_bytes()) == dump_scenario(scenario).encode():
            return
        is_input = self._source and os.path.exists(self._source) and path.samefile(self._source)
        is_complete = b"state_bound:" in text and b"repair_interval:" in text
        if is_input or not is_complete:
            whose = "this run's input" if is_input else "not an earlier run's"
            raise ScenarioError(f"{path} is {whose}, so it is not replaced. Choose another --out.")

    def set_earlier_files_aside(self) -> None:
        """Call it just before writing, and `drop_earlier_files` once all is written."""
        if not (earlier := self._earlier()):
            return
        (self.path / EARLIER).mkdir(exist_ok=True)
        aside = Path(
            tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=self.path / EARLIER)
        )
        for path in earlier:
            if path.name == SCENARIO:  # it may also be this run's input
                shutil.copy(path, aside)
            else:
                path.rename(aside / path.name)


def drop_earlier_files(folder: Path) -> None:
    shutil.rmtree(folder / EARLIER, ignore_errors=True)


def _given_folder(out: str) -> Path:
    folder = Path(out).expanduser().absolute()
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _new_folder(name: str) -> Path:
    stem = re.sub(r"\W", "_", name[:60]) + f"-{time.strftime('%Y%m%d-%H%M%S')}"
    Path("results").mkdir(exist_ok=True)
    for number in itertools.count(1):
        folder = Path("results", stem if number == 1 else f"{stem}-{number}").absolute()
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def replace_file(path: Path, text: str) -> None:
    """In one step, so that whoever reads it finds it whole."""
    draft = path.with_name(f".{path.name}")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def write_scenario(scenario: Scenario, folder: Path) -> Path:
    replace_file(folder / SCENARIO, dump_scenario(scenario))
    return folder / SCENARIO
