"""What one more MW at a bus changes, beyond the limits of the rows."""

import numpy as np

from dedmodel.network.grid import Grid
from dedmodel.system import System


def with_loss_and_shedding(
    system: System, grid: Grid, energy: np.ndarray, buses: np.ndarray, outputs: np.ndarray | None
) -> np.ndarray:
    """The buses' prices, from those that the duals alone give."""
    buses, shed = buses.copy(), system.kinds.shed
    if system.losses and outputs is not None:  # more demand at a bus draws more loss to it
        congestion = buses - energy[:, None]
        buses += grid.weight_slopes * np.nansum(system.losses.at(outputs) * congestion.T, axis=1)
    if shed.stop > shed.start:  # where all is shed already, one more MW is shed too
        sites = grid.placement[:, shed].argmax(axis=0)
        ceiling = np.where(system.high[:, shed] > 0, system.curves[shed.start][0].c1, np.inf)
        buses[:, sites] = np.minimum(buses[:, sites], ceiling)
    return buses
