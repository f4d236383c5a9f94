"""The model as a .nl stream, which both SCIP and the export read."""

from typing import Any, TextIO

import pyomo.core as pyo
from pyomo.repn.plugins.nl_writer import NLWriter


def write_nl(model: pyo.ConcreteModel, stream: TextIO, *name_streams: TextIO) -> list[Any]:
    """Write the model as it stands, with nothing presolved away. Returns its columns."""
    written = NLWriter().write(
        model,
        stream,
        *name_streams,
        symbolic_solver_labels=bool(name_streams),
        linear_presolve=False,
        scale_model=False,
        export_defined_variables=False,
    )
    return written.variables
