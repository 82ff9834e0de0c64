"""Run the search on one process or many. MPI is loaded only under a launcher."""
