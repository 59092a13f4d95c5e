"""What bytes that were captured from a serial device hold."""

import re
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from gofer_bridges.captures import CODECS, summarize
from gofer_bringup.results import Result
from gofer_core.errors import BadInput
from gofer_core.files import read_bytes, read_text
from gofer_core.json_text import parse_json

MAX_BYTES = 5_000_000  # over three minutes of the fastest lidar


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("device", choices=CODECS, metavar="DEVICE", help=", ".join(CODECS))
    parser.add_argument("file", type=Path, metavar="FILE", help="raw bytes, or bytes in hex")


def run(given: Namespace) -> Result:
    is_text = given.device.startswith("arduino")  # Its counts could pass for hex.
    data = read_bytes(given.file, MAX_BYTES) if is_text else read_capture(given.file)
    if not data:
        raise BadInput(f"{given.file}: is empty; capture again while the device is sending")
    facts = summarize(given.device, data)
    if not facts["packets"]:
        text = (
            f"No {given.device} packet in {len(data):,} bytes; check the device and the baud rate"
        )
        return Result(text, facts, success=False)
    lines = (f"{name.replace('_', ' '):<19}{value}" for name, value in facts.items())
    return Result("\n".join(lines), facts)


def read_capture(path: Path) -> bytes:
    """Text may be hex with `#` comments and the host's lines marked `>`, or JSON of packets."""
    raw = read_bytes(path, MAX_BYTES)
    text = read_text(path, MAX_BYTES)
    with suppress(ValueError, KeyError, TypeError):
        return bytes.fromhex("".join(parse_json(text)["packets_hex"]))
    with suppress(ValueError):
        return bytes.fromhex(re.sub(r"[#>].*|0x|[<,:]", " ", text))
    return raw
