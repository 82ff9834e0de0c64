"""What-if sweeps: one plan for each value of one parameter."""

from bsslrp.model.keys import AMOUNT, LIMIT, POSITIVE, WHOLE_LIMIT
from bsslrp.model.parts import VEHICLE_KEYS

VEHICLE_PARAMETERS = {key.option.replace("_", "-"): key for key in VEHICLE_KEYS.values()}
# What `--vary` takes, with the bounds of each.
PARAMETERS = {
    **{name: key.bounds for name, key in VEHICLE_PARAMETERS.items()},
    "station-cost": AMOUNT,
    "budget": LIMIT,
    "max-stations": WHOLE_LIMIT,
    "horizon": POSITIVE,
    "range-factor": POSITIVE,
    "demand": POSITIVE,
}
