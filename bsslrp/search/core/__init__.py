"""The problem, the plan as linked rings, its move and its prices."""
