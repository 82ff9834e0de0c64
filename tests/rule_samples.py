"""Instances of version 2 that are small enough to work out by hand, and what the diagnosis says of one."""

import json

from bsslrp.errors import InfeasibleError
from bsslrp.formats.native import instance_from_json
from bsslrp.model.diagnosis import require_feasible


def at(site_id, x, y=0, **more):
    return {"id": site_id, "x": x, "y": y, **more}


def instance_of(**document):
    """The instance of a native file with these keys. By default a unit of distance takes a minute."""
    if "depots" not in document:
        document.setdefault("depot", at("depot", 0))
    if "vehicles" not in document:
        document["vehicle"] = {"speed": 60} | document.get("vehicle", {})
    return instance_from_json(json.dumps(document), "sample")


def complaint(instance):
    """Why no plan can exist, or nothing."""
    try:
        require_feasible(instance)
    except InfeasibleError as error:
        return str(error)
    return ""
