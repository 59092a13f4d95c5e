import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from gofer_core.frame_tree import NoTransform
from gofer_core.pose import Pose
from gofer_core.robot import Placement
from gofer_ros import qos
from gofer_ros.tf import Transforms, fixed_transform, moving_transform


def matrix(transform):
    shift, q = transform.transform.translation, transform.transform.rotation
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix()
    result[:3, 3] = shift.x, shift.y, shift.z
    return result


@pytest.mark.parametrize("flips", np.ndindex(2, 2, 2))
def test_a_chain_agrees_with_matrices_in_space(pair, flips):
    one, other, lockstep = pair
    transforms, publish = Transforms(other), one.publisher(TFMessage, "tf_static", qos.LATCHED)
    rng = np.random.default_rng(0)
    links = []
    for (parent, child), flip in zip(("ra", "ab", "rc"), flips, strict=True):
        x, y, yaw = rng.uniform(-3, 3, 3)
        place = Placement(x=x, y=y, yaw=yaw, upside_down=bool(flip))
        links.append(fixed_transform(parent, child, place))
    lockstep.start()
    publish(TFMessage(transforms=links))
    lockstep.settle()
    expected = np.linalg.inv(matrix(links[2])) @ matrix(links[0]) @ matrix(links[1])
    mount = transforms.mount("c", "b")
    yaw = np.arctan2(expected[1, 0], expected[0, 0])
    assert tuple(mount.base_from_sensor) == pytest.approx((*expected[:2, 3], yaw))
    assert mount.upside_down == (expected[2, 2] < 0)


def test_a_missing_or_stale_transform_names_both_frames(pair):
    one, other, lockstep = pair
    transforms, publish = Transforms(other), one.publisher(TFMessage, "tf")
    lockstep.start()
    publish(moving_transform(0.0, "odom", "base", Pose(1, 2)))
    lockstep.settle()
    assert transforms.pose("odom", "base") == Pose(1, 2)
    one.ledger.time = 100.0
    with pytest.raises(NoTransform, match="'odom' to 'base' has stopped"):
        transforms.pose("odom", "base", max_age=1)
    with pytest.raises(NoTransform, match="'base' to 'laser'"):
        transforms.pose("base", "laser")
