"""Output folders and the run file, `run.h5`."""
