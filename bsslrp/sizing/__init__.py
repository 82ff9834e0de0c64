"""How large each station must be, with the vans' departures chosen so that it is as small as can be."""

DEFAULT_SECONDS = 10.0  # for choosing the departures
