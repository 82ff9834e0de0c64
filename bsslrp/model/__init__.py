"""The problem, its plans and their checker. Nothing here knows files, search or MPI."""
