"""pyDcop's YAML."""

import re

from dcsptool.errors import InputError
from dcsptool.formats.base import Format
from dcsptool.formats.documents import parse_document
from dcsptool.formats.pydcop.reading import read
from dcsptool.formats.pydcop.writing import write
from dcsptool.formats.source import Source


def _recognises(source: Source) -> bool:
    """Its keys are much like ours, but each of its variables is a mapping that names a `domain`."""
    if "domain" not in source.text or not re.search(r"""domain["']? *:""", source.text):
        return False
    try:
        entries = parse_document(source.text)["variables"].values()
        return any(isinstance(entry, dict) and "domain" in entry for entry in entries)
    except (InputError, KeyError, TypeError, AttributeError):
        return False


PYDCOP = Format("pydcop", "pyDcop YAML", (), _recognises, read, write)
