"""A folder of finished runs, from which a comparison or a table of scenarios resumes.

Each run is one JSON file, named by a digest of its case, method, settings and seed. So a run made
for other data is never mistaken for this one's, and a study can gain methods and seeds later.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.case_json import case_to_document, read_fields
from dedfiles.documents import dump_document, read_document, without_version
from dedkit.comparing.running.fingerprint import fingerprint
from dedkit.comparing.running.trial import Ending, Key, Trial
from dedkit.result import Result
from dedkit.result_file import result_from_document
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, InputWarning, located
from dedmodel.version import __version__
from dedreport.files.result_json import result_to_document

FORMAT_VERSION = 1
_FIRST_RELEASE = "0.1.0"  # which did not write its number down
_WORDING = "notes", "source"  # they decide no result


class Study:
    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._paths: dict[Key, Path] = {}
        manifest = self._folder / "study.json"
        try:
            (self._folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the study folder: {error.strerror}") from None
        writable(self._folder / "runs" / "run.json")
        earlier = _versions_in(manifest) if manifest.exists() else []
        self.versions = tuple(dict.fromkeys([*earlier, __version__]))
        if list(self.versions) != earlier:
            document = {"format_version": FORMAT_VERSION, "dedkit_versions": self.versions}
            write_text(manifest, dump_document(document))

    def recall(self, trials: list[Trial]) -> Iterator[Ending]:
        """Give every trial its file, and yield the endings of those that are already there."""
        problems = {trial.key.case: trial.problem for trial in trials}
        methods = {trial.key.method: (trial.method, trial.settings) for trial in trials}
        wordings = self._wordings()
        case_digests = {case: _digests(problem, wordings) for case, problem in problems.items()}
        method_digests = {label: fingerprint(method) for label, method in methods.items()}
        for key in (trial.key for trial in trials):
            digests = (fingerprint([d, method_digests[key.method]]) for d in case_digests[key.case])
            paths = [self._folder / "runs" / f"{digest}-{key.seed}.json" for digest in digests]
            self._paths[key] = path = next(filter(Path.exists, paths), paths[0])
            if path.exists() and (result := _read(path)):
                yield Ending(key, result)

    def keep(self, ending: Ending) -> None:
        """Save a run. One that failed is left out, so that it is tried again."""
        if ending.result is not None:
            write_text(self._paths[ending.key], dump_document(result_to_document(ending.result)))

    def _wordings(self) -> dict[str, list[dict[str, Any]]]:
        """By a case's name, the notes and source that it had in the saved runs."""
        found: dict[str, list[dict[str, Any]]] = {}
        one_of_each = {path.name.partition("-")[0]: path for path in self._folder.glob("runs/*")}
        for path in one_of_each.values():
            with suppress(InputError):  # a damaged file is reported if it is needed
                case = read_fields(path)
                wording = {key: case[key] for key in _WORDING if key in case}
                if wording not in (known := found.setdefault(str(case.get("name", "")), [])):
                    known.append(wording)
        return found


def _versions_in(manifest: Path) -> list[str]:
    with located(manifest):
        fields = without_version(read_document(manifest), FORMAT_VERSION)
        versions = fields.get("dedkit_versions", [_FIRST_RELEASE])
        if not isinstance(versions, list):
            raise InputError("dedkit_versions should be a list")
        return list(map(str, versions))


def _digests(problem: Problem, wordings: dict[str, list[dict[str, Any]]]) -> list[str]:
    """The case's own, and then those that it had before its notes or source were reworded."""
    document = case_to_document(problem)
    data = {key: value for key, value in document.items() if key not in _WORDING}
    earlier = (data | wording for wording in wordings.get(problem.name, ()))
    return [fingerprint(own) for own in (document, *(e for e in earlier if e != document))]


def _read(path: Path) -> Result | None:
    try:
        return result_from_document(read_document(path))
    except InputError as error:
        warnings.warn(f"{path}: {error}; the run is repeated", InputWarning, stacklevel=2)
        return None
