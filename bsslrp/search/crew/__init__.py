"""Several ranks that anneal one plan together, each around its own customers."""
