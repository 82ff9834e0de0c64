"""Road distances, minutes and route shapes from OSRM, the Open Source Routing Machine."""
