"""The parts of a robot file that say what is plugged in where."""

from __future__ import annotations

from typing import Any, ClassVar

from pydantic import Field, field_validator, model_validator

from gofer_core import plugins
from gofer_core.names import check_name
from gofer_core.settings import Settings

USUAL_BAUD = {
    "arduino": 57600,
    "arduino_pwm": 57600,
    "roboclaw": 38400,
    "rplidar_a1": 115200,
    "rplidar_a2": 115200,  # the A2M8; the A2M7 and A2M12 need 256000
    "rplidar_c1": 460800,
    "ld06": 230400,
    "ld19": 230400,
    "witmotion": 9600,
    "bno055": 115200,
    "sts3215": 1_000_000,
}
OWN_SPEED_LOOP = ("arduino", "roboclaw")  # boards that pair each motor with an encoder themselves
USUAL_LIDAR = {
    "rplidar_a1": {"beams": 570, "rate": 7.0, "range_min": 0.15},
    "rplidar_a2": {"beams": 400, "range_min": 0.2},
    "rplidar_c1": {"beams": 500, "range_min": 0.05},
    "ld06": {"beams": 450, "range_min": 0.02},
    "ld19": {"beams": 450, "range_min": 0.02},
}


class Device(Settings):
    """With a model and a port Gofer drives it. With neither, a driver of the robot's own does."""

    built_in: ClassVar[tuple[str, ...]] = ()  # the models that Gofer has drivers for
    group: ClassVar[str] = ""  # of the entry points that add more

    model: str | None = Field(None, description="none if a driver of the robot's own runs it")
    port: str | None = Field(None, min_length=1, description="best a path in /dev/serial/by-id")
    baud: int | None = Field(
        None, ge=1200, le=4_000_000, description="if not the model's usual rate"
    )

    @field_validator("model", mode="before")
    @classmethod
    def _is_known_in_any_case(cls, model: Any) -> Any:
        if not isinstance(model, str):
            return model
        if cls.group and model.lower() not in cls.built_in:
            check_name("the model", model.lower(), [*cls.built_in, *plugins.installed(cls.group)])
        return model.lower()

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Device:
        if (self.model is None) != (self.port is None):
            raise ValueError("give both model and port, or neither if another driver runs it")
        if self.is_plugin and not self.baud:
            raise ValueError(f"give its baud, since Gofer knows no usual rate of {self.model}")
        return self

    @property
    def is_plugin(self) -> bool:
        """Whether its model is one that an installed package adds."""
        return bool(self.group and self.model and self.model not in self.built_in)

    @property
    def baud_rate(self) -> int:
        """Of a device that has a model."""
        return self.baud or USUAL_BAUD[str(self.model)]


class Wiring(Settings):
    """Of a pair of motors or encoders. Sides are put right first, and then directions."""

    swapped: bool = Field(False, description="the board's first channel is the right wheel")
    reverse_left: bool = Field(False, description="at the left wheel, positive is backwards")
    reverse_right: bool = Field(False, description="at the right wheel, positive is backwards")

    def to_wheels(self, channels: tuple[float, float]) -> tuple[float, float]:
        """Left and right, forward positive, from the board's first and second channel."""
        return self._directed(*(channels[::-1] if self.swapped else channels))

    def to_channels(self, wheels: tuple[float, float]) -> tuple[float, float]:
        left, right = self._directed(*wheels)
        return (right, left) if self.swapped else (left, right)

    def _directed(self, left: float, right: float) -> tuple[float, float]:
        return -left if self.reverse_left else left, -right if self.reverse_right else right


class Motors(Device):
    built_in = ("arduino", "arduino_pwm", "roboclaw")
    group = plugins.MOTORS

    wiring: Wiring = Wiring()
    encoder_wiring: Wiring = Wiring()
    encoders: bool = Field(True, description="without them, odometry goes by the commands")
    full_speed: float | None = Field(
        None, gt=0, le=20, description="m/s at full power; by default the most that limits need"
    )
    address: int = Field(128, ge=128, le=135, description="of a RoboClaw")
    stamped: bool = Field(False, description="velocity commands are TwistStamped, not Twist")

    @property
    def has_speed_loop(self) -> bool:
        return self.encoders and (self.model in OWN_SPEED_LOOP or self.is_plugin)
