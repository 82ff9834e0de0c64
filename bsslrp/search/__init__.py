"""The adaptive search. It knows the model, and nothing of files, MPI, HDF5 or click."""
