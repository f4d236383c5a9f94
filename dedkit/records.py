"""The public names that `dedmodel` defines: what a problem is stated with, and refused with."""

from dedmodel.audit import Violation
from dedmodel.data.grid import Bus, Line, Tie
from dedmodel.data.group import Group
from dedmodel.data.loss import Loss
from dedmodel.data.problem import Problem
from dedmodel.data.renewable import Renewable
from dedmodel.data.storage import Storage
from dedmodel.data.tiling import tile
from dedmodel.data.unit import Emission, Fuel, Unit
from dedmodel.errors import InputError, InputWarning

__all__ = [
    "Bus",
    "Emission",
    "Fuel",
    "Group",
    "InputError",
    "InputWarning",
    "Line",
    "Loss",
    "Problem",
    "Renewable",
    "Storage",
    "Tie",
    "Unit",
    "Violation",
    "tile",
]
