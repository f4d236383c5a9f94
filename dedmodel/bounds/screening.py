"""Quick proofs that no schedule exists."""

from dedmodel.data.system import System


def screen(system: System) -> str | None:
    """Why the system is infeasible, if a quick check proves that it is."""
    if (system.low > system.high).any():
        return "a unit cannot reach its limits from its initial output"
    return None
