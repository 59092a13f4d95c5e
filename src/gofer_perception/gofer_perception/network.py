"""A user's own ONNX network, through OpenCV."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from scipy.special import softmax

from gofer_core.errors import BadInput
from gofer_core.fiducials import Picture
from gofer_core.files import read_bytes, read_text
from gofer_core.names import nearest_of
from gofer_core.pose import Array
from gofer_core.sight import Network
from gofer_perception.network_trial import is_harmless

MAX_BYTES = 1_000_000_000
OVERLAP = 0.5  # of two boxes of one class, beyond which they are one
PADDING = 114  # the grey that YOLO is trained with


@dataclass(frozen=True, eq=False)
class Detection:
    label: str
    confidence: float
    box: Array  # the pixels of its top left and bottom right


class Labeller:
    """What it gives for a blank picture shows whether it is a detector or a classifier."""

    def __init__(self, settings: Network) -> None:
        self._settings, self._path = settings, Path(settings.file)
        labels = settings.labels
        lines = read_text(Path(labels), 10**7).splitlines() if isinstance(labels, str) else labels
        self.labels = [line.strip() for line in lines if line.strip()]
        if not is_harmless(content := read_bytes(self._path, MAX_BYTES), settings.size):
            raise BadInput(f"{self._path}: makes OpenCV crash or hang; export it again")
        try:
            self._net = cv2.dnn.readNetFromONNX(np.frombuffer(content, np.uint8))
        except cv2.error:
            raise BadInput(
                f"{self._path}: OpenCV cannot read it as ONNX; export it again"
            ) from None
        shape, count = self._run(np.zeros((8, 8, 3), np.uint8)).shape, len(self.labels)
        self.is_detector = np.prod(shape) != count
        if self.is_detector and not (
            len(shape) == 2 and (4 + count == shape[0] or 5 + count == shape[1])
        ):
            raise BadInput(
                f"{self._path}: its output of {list(shape)} does not fit {count} labels; it must "
                "be a classifier's, YOLOv5's or YOLOv8's"
            )

    def check(self, label: str) -> None:
        if label not in self.labels:
            raise BadInput(
                f"the network has no label {label!r:.60}; {nearest_of(label, self.labels)}"
            )

    def classify(self, picture: Picture) -> str:
        """Nothing if it is not sure. Scores that are not probabilities count as logits."""
        scores = self._run(picture).ravel()
        chances = scores if scores.min() >= 0 and abs(scores.sum() - 1) < 1e-3 else softmax(scores)
        return self.labels[int(chances.argmax())] * bool(chances.max() >= self._settings.confidence)

    def detect(self, picture: Picture) -> list[Detection]:
        rows = self._run(picture)
        if len(rows) == 4 + len(self.labels):
            boxes, scores = rows.T[:, :4], rows.T[:, 4:]
        else:
            boxes, scores = rows[:, :4], rows[:, 4:5] * rows[:, 5:]
        boxes = boxes * max(picture.shape[:2]) / self._settings.size
        boxes[:, :2] -= boxes[:, 2:] / 2
        least, found = self._settings.confidence, []
        for number in np.flatnonzero((scores >= least).any(axis=0)):
            kept = cv2.dnn.NMSBoxes(boxes.tolist(), scores[:, number].tolist(), least, OVERLAP)
            for row in np.ravel(kept).astype(int):
                box = np.cumsum(boxes[row].reshape(2, 2), axis=0)
                found.append(Detection(self.labels[number], float(scores[row, number]), box))
        return sorted(found, key=lambda each: -each.confidence)

    def _run(self, picture: Picture) -> Array:
        settings, (height, width) = self._settings, picture.shape[:2]
        spare = ((0, max(0, width - height)), (0, max(0, height - width)), (0, 0))
        square = cv2.resize(np.pad(picture, spare, constant_values=PADDING), [settings.size] * 2)
        planes = ((square / 255 - settings.mean) / settings.deviation).transpose(2, 0, 1)
        try:
            self._net.setInput(np.ascontiguousarray(planes[None], np.float32))
            output = np.asarray(self._net.forward(), float)
        except cv2.error:
            raise BadInput(
                f"{self._path}: does not run on {settings.size} x {settings.size} pixels; "
                "correct camera.network.size"
            ) from None
        return np.asarray(output[0] if output.ndim > 1 else output)
