"""The neighbourhoods of Acevedo and Cáceres (2019), each under the name that the thesis gives it."""
