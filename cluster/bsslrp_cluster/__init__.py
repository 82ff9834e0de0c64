"""Job scripts for Slurm and PBS, and their submission."""
