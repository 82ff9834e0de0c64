"""The search and the baselines behind one interface, for `compare` and `bench`.

This module imports no solver, so that `--help` stays quick.
"""

SEARCHES = ("avns", "thesis-avns", "thesis-vns")
IN_WORDS = {
    "avns": "bsslrp's own search, which chooses the stations and the routes together",
    "thesis-avns": "the adaptive search as the thesis describes it",
    "thesis-vns": "the thesis's search without its adaptive weights",
    "ortools-cover": "stations picked first to reach every customer cheaply, then routes by OR-Tools",
    "ortools-all": "routes by OR-Tools through any candidates, paying for those that they visit",
    "ortools-avns-stations": "routes by OR-Tools on the stations that avns chose, to compare routing alone",
    "exact": "a mathematical model that proves how cheap a plan can be",
}
METHODS = tuple(IN_WORDS)
NEED_A_SEARCH = ("ortools-avns-stations", "exact")  # they build on the plan of avns
ALWAYS_COMPARED = ("avns", "ortools-cover", "ortools-avns-stations")
