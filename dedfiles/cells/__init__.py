"""From a CSV file, a workbook or a DataFrame to cells, and from cells to numbers and times."""
