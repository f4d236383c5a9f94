"""Pictures of results. Each function draws on the matplotlib axes that it is given, or on a
new figure, and returns the axes."""

from dedreport.plots import (
    plot_bus_prices,
    plot_comparison,
    plot_convergence,
    plot_cost_curve,
    plot_dispatch,
    plot_grid,
    plot_loading,
    plot_pareto,
    plot_prices,
    plot_stored_energy,
)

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
