"""Pictures of results, which `dedkit.plots` makes public."""

from dedreport.plots.comparison import plot_comparison as plot_comparison
from dedreport.plots.curves import plot_cost_curve as plot_cost_curve
from dedreport.plots.dispatch import plot_dispatch as plot_dispatch
from dedreport.plots.grid_map import plot_grid as plot_grid
from dedreport.plots.grid_series import plot_bus_prices as plot_bus_prices
from dedreport.plots.grid_series import plot_loading as plot_loading
from dedreport.plots.pareto import plot_pareto as plot_pareto
from dedreport.plots.series import plot_convergence as plot_convergence
from dedreport.plots.series import plot_prices as plot_prices
from dedreport.plots.storage import plot_stored_energy as plot_stored_energy
