"""Neighbourhoods that open, close and move whole stations."""
