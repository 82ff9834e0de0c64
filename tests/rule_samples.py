"""Instances of version 2 that are small enough to work out by hand."""

import json

from bsslrp.formats.native import instance_from_json


def at(site_id, x, y=0, **more):
    return {"id": site_id, "x": x, "y": y, **more}


def instance_of(**document):
    """The instance of a native file with these keys. By default a unit of distance takes a minute."""
    if "depots" not in document:
        document.setdefault("depot", at("depot", 0))
    if "vehicles" not in document:
        document["vehicle"] = {"speed": 60} | document.get("vehicle", {})
    return instance_from_json(json.dumps(document), "sample")
