"""What every neighbourhood works on: the problem, the routes, randomness and their compilation."""
