"""A live run's record, with its tracks fed by a test."""

from eso_consensus.report.folder import write_scenario
from eso_consensus.report.journal import Journal, Progress
from eso_consensus.report.reading import read_result
from eso_consensus.report.recording import Recording


class Recorded:
    def __init__(self, scenario, folder, names=None):
        self._scenario = scenario
        self._folder = folder
        self._names = names or list(scenario.agents)
        self.recording = Recording(scenario, self._names, outputs_only=True)
        self.tracks = self.recording.tracks
        self.journal = Journal(folder, scenario, self._names, whole=False)
        write_scenario(scenario, folder)

    def update(self, now):
        for row in self.recording.update(now, now):
            self.journal.add_row(row)

    def flush(self):
        self.journal.flush(Progress(self._names, self.recording.time))

    def result(self):
        self.flush()
        return read_result(self._scenario, self._folder)
