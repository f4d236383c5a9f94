"""What an export wrote."""

from pathlib import Path

from dedfiles.solver_files import files_of
from dedreport.terminal import say

_MEANINGS = {
    "exact": "the problem itself",
    "smooth": "each output held in one smooth piece; its optimum is a local one",
    "convex": "a convex relaxation; its optimum is a lower bound",
    "miqp": "valve points ignored; its optimum is a lower bound",
    "milp": "a piecewise-linear under-estimate; its optimum is a lower bound",
}


def print_export(form: str, file: Path) -> None:
    say(f"Wrote the {form} form ({_MEANINGS[form]}) to {', '.join(map(str, files_of(file)))}")
