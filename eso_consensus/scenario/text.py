"""Reads files as editors and spreadsheets save them."""

import io
import json
from pathlib import Path

from .errors import ScenarioError

MAX_BYTES = 8 * 2**20
TOO_LARGE = "Use defaults or a shape."


def read_bytes(path: Path, mend: str = TOO_LARGE) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ScenarioError(
            f"{path}: {getattr(error, 'strerror', error)}. Give a readable file."
        ) from None
    if len(data) > MAX_BYTES:
        raise ScenarioError(f"{path}: larger than {MAX_BYTES >> 20} MB. {mend}")
    return data


def read_text(path: Path, mend: str = TOO_LARGE) -> str:
    return decode(read_bytes(path, mend), path)


def decode(data: bytes, path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32. Of any other encoding, the ASCII characters are kept."""
    text = io.TextIOWrapper(io.BytesIO(data), json.detect_encoding(data), "replace").read()
    if "\0" in text:
        raise ScenarioError(f"{path}: this is not text. Save it as UTF-8.")
    return text
