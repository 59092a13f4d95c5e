"""Runs an ONNX network once, in a process of its own: a damaged one can crash OpenCV outright."""

import subprocess
import sys
from contextlib import suppress

import cv2
import numpy as np

PATIENCE = 120.0  # seconds


def is_harmless(content: bytes, size: int) -> bool:
    """Whether OpenCV either runs it, on a picture of `size` a side, or refuses it."""
    command = [sys.executable, "-m", __name__, str(size)]
    try:
        trial = subprocess.run(command, input=content, capture_output=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return False
    return trial.returncode >= 0


if __name__ == "__main__":
    with suppress(cv2.error):
        network = cv2.dnn.readNetFromONNX(np.frombuffer(sys.stdin.buffer.read(), np.uint8))
        network.setInput(np.zeros((1, 3, int(sys.argv[1]), int(sys.argv[1])), np.float32))
        network.forward()
