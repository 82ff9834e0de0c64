"""Points of comparison built on OR-Tools: routing with fixed stations, and the exact model."""
