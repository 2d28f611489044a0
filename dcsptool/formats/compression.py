"""gzip, bzip2, xz and lzma: told from the content on the way in, and from the suffix on the way out."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from dcsptool.errors import InputError
from dcsptool.model.limits import MAX_FILE_BYTES

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]": bz2.open,
    rb"\xfd7zXZ\x00|\x5d\x00\x00": lzma.open,
}
COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
}
_LAYERS = 2  # a download may compress a compressed file again


def decompressed(data: bytes) -> bytes:
    for _ in range(_LAYERS):
        opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, data)), None)
        if opener is None or len(data) > MAX_FILE_BYTES:
            break
        try:
            with opener(io.BytesIO(data)) as file:
                data = file.read(MAX_FILE_BYTES + 1)
        except EOFError:
            raise InputError("the compressed file is cut short") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"the compressed file is damaged ({error})") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"it holds too much; the limit is {MAX_FILE_BYTES >> 20} MB after decompression")
    if data.startswith(b"PK\x03\x04") or data[257:262] == b"ustar":
        raise InputError("this is an archive of files; unpack it first")
    return data
