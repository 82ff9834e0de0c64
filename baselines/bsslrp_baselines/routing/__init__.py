"""The baseline: the routing library of OR-Tools, with the stations fixed beforehand."""
