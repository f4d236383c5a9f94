"""Where a problem's power enters and leaves the grid."""

import numpy as np
from scipy.sparse import csr_array

from dedmodel.data.problem import Problem
from dedmodel.data.topology import ends_of


def placement_of(problem: Problem) -> csr_array:
    """Buses by columns. A tie withdraws at one end what it injects at the other."""
    index = _bus_index(problem)
    sited = [index[part.bus] for part in (*problem.units, *problem.curtailable, *problem.storage)]
    starts, stops = ends_of(problem.ties, problem.buses)
    columns = np.arange(len(problem.columns))
    buses = np.concatenate([sited, stops, problem.shed_buses, starts])
    signs = np.append(np.ones(len(columns)), -np.ones(len(starts)))
    places = buses, np.append(columns, columns[problem.kinds.ties])
    return csr_array((signs, places), shape=(len(index), len(columns)))


def fixed_injections(problem: Problem, demand: np.ndarray) -> np.ndarray:
    """Periods by buses: the renewables that are taken in full, less the demand."""
    fixed, index = -demand, _bus_index(problem)
    for source in problem.renewables:
        if source.curtailment_cost is None:
            fixed[:, index[source.bus]] += problem.offered(source)
    return fixed


def _bus_index(problem: Problem) -> dict[str | None, int]:
    return {bus.name: b for b, bus in enumerate(problem.buses)}
