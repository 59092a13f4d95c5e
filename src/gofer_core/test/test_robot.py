import pytest

from gofer_core.errors import BadInput
from gofer_core.robot import Wheels, load_robot

SHORT = "wheels: {radius: 5e-2, track: 0.3}\nbody: {radius: 0.18}\nlimits: {speed: 0.5}\n"


def test_differential_kinematics():
    wheels = Wheels(radius=0.05, track=0.3)
    velocity = wheels.velocity(4, 6)
    assert (velocity.linear, velocity.angular) == pytest.approx((0.25, 1 / 3))
    assert wheels.speeds(velocity) == pytest.approx((4, 6))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_robot_file_reads_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "robot.yaml"
    path.write_text("# 360° lidar\n" + SHORT, encoding, newline=newline)
    assert load_robot(path).wheels == Wheels(radius=0.05, track=0.3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("track", "trak", "wheels: there is no setting 'trak'; did you mean 'track'"),
        ("0.5", ".nan", "limits.speed: should be a finite number"),
        ("0.5", "-1", "limits.speed: should be greater than 0"),
        ("radius: 0.18", "length: 1", "either radius, or length and width, or polygon"),
        ("radius: 0.18", "polygon: [[1, 1], [2, 1], [1, 2]]", "must surround"),
        ("limits: {speed: 0.5}", "", "limits is missing"),
        ("limits: ", "body: ", "line 3: 'body' is given twice"),
        ("limits: ", "\tlimits: ", "spaces, not tabs"),
        ("wheels: ", "```yaml\nwheels: ", "remove the ``` lines"),
        ("limits: ", "version: 2\nlimits: ", "version: should be 1"),
        ("limits: ", "version: 2\nwings: 2\nlimits: ", "not 2; it is for a newer Gofer"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    path = tmp_path / "robot.yaml"
    path.write_text(SHORT.replace(old, new))
    with pytest.raises(BadInput, match=message):
        load_robot(path)


def test_text_pasted_from_a_web_page_reads(tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text(SHORT + "lidar:\n\xa0\xa0model:\xa0LD19\n  port: /dev/ttyUSB0\n", "utf-8")
    assert load_robot(path).lidar.model == "ld19"


@pytest.mark.parametrize("model", ["rplidar_a1", "RPLIDAR_A1"])
def test_a_lidar_gets_its_models_figures_however_that_is_written(tmp_path, model):
    path = tmp_path / "robot.yaml"
    path.write_text(SHORT + f"lidar: {{model: {model}, port: /dev/ttyUSB0, beams: 300}}")
    lidar = load_robot(path).lidar
    assert (lidar.rate, lidar.range_min, lidar.beams) == (7.0, 0.15, 300)


def test_an_alias_bomb_is_refused(tmp_path):
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]" for n in range(12)]
    path = tmp_path / "robot.yaml"
    path.write_text("\n".join(["a0: &a0 [1]", *levels]))
    with pytest.raises(BadInput, match="over the limit"):
        load_robot(path)
