"""Exact swap placement for a given customer order and set of open stations."""
