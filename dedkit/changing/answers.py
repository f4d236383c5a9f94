"""The answers that users hold: plain data from `dedreport.data`, with short cuts to its output."""

from __future__ import annotations

from typing import TYPE_CHECKING

import dedreport
from dedfiles.atomic import PathLike
from dedkit.result import Result, is_page
from dedreport.data.what_if import ScenariosData, WhatIfData

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class WhatIf(WhatIfData[Result]):
    """What `what_if` returns: two audited results, and how they differ.

    Attributes
    ----------
    base, changed
        The `Result` of the case as it is, and of the case with the changes.
    changes
        The changes, as texts such as "demand=-10%".
    """

    def save(self, path: PathLike) -> None:
        """Write .json, .csv (each unit's energy), .xlsx or an .html report."""
        (dedreport.write_what_if_report if is_page(path) else dedreport.save_what_if)(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the change in each unit's energy."""
        return dedreport.plot_what_if(self, ax)

    def _repr_html_(self) -> str:
        return dedreport.what_if_html(self)


class Scenarios(ScenariosData[Result, WhatIf]):
    """What `run_scenarios` returns. ``scenarios[name]`` is that scenario's `WhatIf`.

    Attributes
    ----------
    base
        The `Result` of the case as it is.
    solved
        The `WhatIf` of each scenario that was solved, by name.
    errors
        The message of each scenario whose solve failed or was refused.
    changes
        Each scenario's changes, as texts.
    interrupted
        Whether Ctrl-C ended the study, so that only some scenarios are here.
    """

    def save(self, path: PathLike) -> None:
        """Write the table as .json, .csv or .xlsx, or an .html report."""
        write = dedreport.write_scenarios_report if is_page(path) else dedreport.save_scenarios
        write(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each scenario's difference from the base, with its proven range."""
        return dedreport.plot_scenarios(self, ax)

    def _repr_html_(self) -> str:
        return dedreport.scenarios_html(self)
