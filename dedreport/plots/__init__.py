"""Pictures of results. Each function draws on the matplotlib axes that it is given, or on a
new figure, and returns the axes."""

from dedreport.plots.comparison import plot_comparison
from dedreport.plots.curves import plot_cost_curve
from dedreport.plots.dispatch import plot_dispatch
from dedreport.plots.grid_map import plot_grid
from dedreport.plots.grid_series import plot_bus_prices, plot_loading
from dedreport.plots.pareto import plot_pareto
from dedreport.plots.series import plot_convergence, plot_prices
from dedreport.plots.storage import plot_stored_energy

__all__ = [
    "plot_bus_prices",
    "plot_comparison",
    "plot_convergence",
    "plot_cost_curve",
    "plot_dispatch",
    "plot_grid",
    "plot_loading",
    "plot_pareto",
    "plot_prices",
    "plot_stored_energy",
]
