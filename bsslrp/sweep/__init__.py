"""What-if sweeps: one plan for each value of one parameter."""
