"""Run a table of benchmark cases, keep the results, and summarise the gaps."""
