"""The base of everything that a person configures: typed, described and checked."""

import difflib
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gofer_core.errors import BadInput

FARTHEST = 1e8  # metres from any origin; beyond those of the Earth's grids
Metres = Annotated[float, Field(gt=-FARTHEST, lt=FARTHEST)]


class Settings(BaseModel):
    """Refuses unknown names and non-finite numbers, and cannot change once made."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _name_the_nearest_setting(cls, values: Any) -> Any:
        for name in values if isinstance(values, Mapping) else ():
            if name not in cls.model_fields:
                near = difflib.get_close_matches(str(name).lower(), cls.model_fields, 1)
                known = ", ".join(cls.model_fields)
                mend = f"did you mean {near[0]!r}?" if near else f"the settings are {known}"
                raise ValueError(f"there is no setting {name!r}; {mend}")
        return values


Model = TypeVar("Model", bound=BaseModel)


def checked(model: type[Model], values: object, source: object) -> Model:
    """Make a `model` of `values`, or say what is wrong in `source` and where."""
    _refuse_newer(model, values, source)
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = "; ".join(_in_words(problem) for problem in error.errors()[:3])
        raise BadInput(f"{source}: {problems}") from None


def _refuse_newer(model: type[BaseModel], values: object, source: object) -> None:
    """Before all else, or the settings that a newer format has added would be called misspelt."""
    field = model.model_fields.get("version")
    given = values.get("version") if isinstance(values, Mapping) else None
    if field and isinstance(given, int) and given > (newest := max(get_args(field.annotation))):
        raise BadInput(
            f"{source}: version: should be {newest}, not {given}; it is for a newer Gofer, "
            "so upgrade this one"
        )


def _in_words(problem: Mapping[str, Any]) -> str:
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "missing":
        return f"{place} is missing; add it"
    if problem["type"] == "value_error":
        text = str(problem["ctx"]["error"])
    elif problem["type"] == "model_type":
        text = f"should hold 'name: value' lines, not {problem['input']!r:.40}"
    else:
        text = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.40}"
    return f"{place}: {text}" if place else text
