"""Pictures of results. Each function draws on the matplotlib axes that it is given, or on a
new figure, and returns the axes."""

from dedreport.plots.curves import plot_cost_curve
from dedreport.plots.dispatch import plot_dispatch
from dedreport.plots.series import plot_convergence, plot_prices
from dedreport.plots.studies import plot_comparison, plot_pareto

__all__ = [
    "plot_comparison",
    "plot_convergence",
    "plot_cost_curve",
    "plot_dispatch",
    "plot_pareto",
    "plot_prices",
]
