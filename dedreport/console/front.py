"""A Pareto front on the terminal."""

from dedreport.data.front import FrontData
from dedreport.tables.front import front_table
from dedreport.terminal import print_table, say


def print_front(front: FrontData) -> None:
    if front.points:
        table = front_table(front)
        print_table(table.header, table.rows, table.left)
    else:
        say(f"No schedule: {front.reason}")
