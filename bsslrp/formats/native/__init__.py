"""The native JSON files: instances and plans."""

from bsslrp.formats.native.instance_file import (
    build_instance,
    instance_from_json,
    instance_to_json,
    read_native,
    write_instance,
)

__all__ = ["build_instance", "instance_from_json", "instance_to_json", "read_native", "write_instance"]
