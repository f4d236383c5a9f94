"""The tables with a row for each period, and how their rows are matched to the case's periods."""
