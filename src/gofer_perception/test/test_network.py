"""The networks are made here, in ONNX's own bytes: a pooling layer, and a linear one."""

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.sight import Appearance, Network
from gofer_perception.lens import Frame
from gofer_perception.looking import look
from gofer_perception.network import Labeller


def varint(number):
    return bytes([number & 127 | 128]) + varint(number >> 7) if number > 127 else bytes([number])


def message(*fields):
    parts = []
    for number, value in fields:
        if isinstance(value, int):
            parts += [varint(number << 3), varint(value)]
        else:
            value = value.encode() if isinstance(value, str) else value
            parts += [varint(number << 3 | 2), varint(len(value)), value]
    return b"".join(parts)


def network(folder, weights, bias, labels):
    """Its output is `bias`, plus the mean red, green and blue times `weights`."""

    def node(kind, inputs, output, *attributes):
        return 1, message(*[(1, each) for each in inputs], (2, output), (4, kind), *attributes)

    def tensor(name, values, kind=1):
        values = np.asarray(values, "<f4" if kind == 1 else "<i8")
        return 5, message(
            *[(1, n) for n in values.shape], (2, kind), (8, name), (9, values.tobytes())
        )

    def port(name, shape):
        sides = message(*[(1, message((1, side))) for side in shape])
        return message((1, name), (2, message((1, message((1, 1), (2, sides))))))

    shape = [1, *np.shape(bias)]
    graph = message(
        node("GlobalAveragePool", ["x"], "mean"),
        node("Flatten", ["mean"], "flat"),
        node("Gemm", ["flat", "w", "b"], "row", (5, message((1, "transB"), (3, 1), (20, 2)))),
        node("Reshape", ["row", "shape"], "y"),
        tensor("w", np.reshape(weights, (3, -1)).T),
        tensor("b", np.ravel(bias)),
        tensor("shape", shape, 7),
        (11, port("x", [1, 3, 32, 32])),
        (12, port("y", shape)),
    )
    (file := folder / "net.onnx").write_bytes(message((1, 7), (7, graph), (8, message((2, 13)))))
    return Network(file=str(file), labels=labels, size=32)


def test_a_classifier_is_given_red_green_and_blue(tmp_path, lens):
    labeller = Labeller(network(tmp_path, 9 * np.eye(3), np.zeros(3), ("rose", "leaf", "sky")))
    frame = Frame(lens, np.full((480, 640, 3), (220, 20, 20), np.uint8))
    assert len(look(frame, Appearance(label="rose"), labeller=labeller).things) == 1
    assert not look(frame, Appearance(label="sky"), labeller=labeller).things
    with pytest.raises(BadInput, match="no label 'roze'.*rose"):
        look(frame, Appearance(label="roze"), labeller=labeller)


BOXES = np.array(
    [[8, 8, 4, 6, 0.9, 0], [8.2, 8, 4, 6, 0.8, 0], [20, 10, 8, 4, 0, 0.6], [1, 1, 1, 1, 0.1, 0]]
)


@pytest.mark.parametrize("output", [BOXES.T, np.insert(BOXES, 4, 1, axis=1)], ids=["v8", "v5"])
def test_a_detectors_boxes_are_merged_and_scaled_to_the_picture(tmp_path, output):
    labeller = Labeller(network(tmp_path, np.zeros((3, output.size)), output, ("cup", "pen")))
    cup, pen = labeller.detect(np.zeros((480, 640, 3), np.uint8))
    assert (cup.label, cup.box.tolist(), pen.label) == ("cup", [[120, 100], [200, 220]], "pen")


def test_a_network_that_does_not_fit_is_refused(tmp_path):
    settings = network(tmp_path, np.eye(3), np.zeros(3), ("only", "two"))
    with pytest.raises(BadInput, match="does not fit 2 labels"):
        Labeller(settings)
    (tmp_path / "net.onnx").write_text("<html>not found</html>")
    with pytest.raises(BadInput, match="cannot read it as ONNX"):
        Labeller(settings)
