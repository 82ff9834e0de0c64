"""Neighbourhoods that change the routes and keep the open stations."""
