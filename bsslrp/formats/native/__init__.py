"""The native JSON files: instances and plans."""

from bsslrp.formats.native.instance_file import draft_of, instance_from_json, read_native
from bsslrp.formats.native.instance_writer import (
    has_large_matrices,
    instance_parts,
    instance_to_json,
    write_instance,
)

__all__ = [
    "draft_of",
    "has_large_matrices",
    "instance_from_json",
    "instance_parts",
    "instance_to_json",
    "read_native",
    "write_instance",
]
