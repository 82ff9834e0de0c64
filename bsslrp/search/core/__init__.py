"""The problem, the plan as linked rings, its journal and its prices."""
