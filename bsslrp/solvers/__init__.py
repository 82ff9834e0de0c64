"""The search and the baselines behind one interface, for `compare` and `bench`. This module is light."""

SEARCHES = ("avns", "thesis-avns", "thesis-vns")
METHODS = (*SEARCHES, "ortools-cover", "ortools-all", "ortools-avns-stations", "exact")
ALWAYS_COMPARED = ("avns", "ortools-cover", "ortools-avns-stations")
