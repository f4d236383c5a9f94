"""A Pareto front as a table."""

from dedreport.data.front import FrontData
from dedreport.tables import Table
from dedreport.wording import decimals_for


def front_table(front: FrontData) -> Table:
    smallest = front.table[["cost", "emission"]].abs().min().fillna(0)
    for_cost, for_emission = (f",.{decimals_for(size, 6)}f" for size in smallest)
    rows = [
        [str(k), f"{cost:{for_cost}}", f"{emission:{for_emission}}", "best compromise" * marked]
        for k, (cost, emission, marked) in enumerate(front.table.itertuples(index=False), 1)
    ]
    return Table(["point", "cost", "emission", ""], rows, left=[3])
