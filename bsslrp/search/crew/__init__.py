"""Several ranks of one host that anneal one plan together, and share each move through one ordered log."""
