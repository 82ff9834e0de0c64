"""`notes.json`: what a reader derived, defaulted or doubted, kept beside a folder's `instance.json`."""

import json
from dataclasses import replace
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import InputError
from bsslrp.formats.native.json_text import read_json
from bsslrp.model.instance import Instance

NOTES_FILE = "notes.json"


def write_notes(folder: Path, instance: Instance) -> None:
    """Keep the instance's notes, which its native file does not hold."""
    write_text(folder / NOTES_FILE, json.dumps({"notes": instance.notes}, indent=1) + "\n")


def with_notes(instance: Instance, folder: Path) -> Instance:
    """The instance with the notes that the folder keeps. Folders of older releases keep none."""
    path = folder / NOTES_FILE
    if not path.is_file():
        return instance
    notes = read_json(path).get("notes")
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise InputError(f"{path}, notes: expected a list of texts")
    return replace(instance, notes=tuple(notes))
