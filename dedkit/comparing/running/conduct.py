"""Seeing a list of runs through: recall those that a study holds, do the rest, and keep them."""

import warnings
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from dedfiles.atomic import PathLike
from dedkit.comparing.running.study import Study
from dedkit.comparing.running.trial import Ending, Trial
from dedkit.comparing.running.workers import Workers
from dedmodel.version import __version__


class Conducted(NamedTuple):
    interrupted: bool
    versions: tuple[str, ...]  # of dedkit, that may have made the runs


def conduct(
    trials: list[Trial],
    receive: Callable[[Ending], None],
    jobs: int | None,
    scheduler: str | None,
    folder: PathLike | None,
    progress: Callable[[int, int], None] | None,
) -> Conducted:
    """Pass each ending to `receive` as it comes. Ctrl-C drops the runs under way."""
    report = progress or (lambda *_: None)
    pending = {trial.key: trial for trial in trials}
    with Workers(jobs, scheduler) as workers, warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks ", module="joblib")  # on stopping early
        study = None if folder is None else Study(folder)
        versions = study.versions if study else (__version__,)
        try:
            for ending in study.recall(trials) if study else ():
                del pending[ending.key]
                receive(ending)
            report(len(trials) - len(pending), len(trials))
            with closing(workers.run(list(pending.values()))) as endings:
                for done, ending in enumerate(endings, len(trials) - len(pending) + 1):
                    if study:
                        study.keep(ending)
                    receive(ending)
                    report(done, len(trials))
        except KeyboardInterrupt:
            return Conducted(True, versions)
    return Conducted(False, versions)
