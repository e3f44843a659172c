"""The API's replies, field by field. Programs rely on these names, and on no view's or column's."""

from typing import Self

from pydantic import BaseModel, ConfigDict


class Sent(BaseModel):
    """A field is filled from the view's attribute of the same name, or of its `validation_alias`."""

    model_config = ConfigDict(from_attributes=True)

    @classmethod
    def of(cls, view: object) -> Self:
        return cls.model_validate(view)


class Problem(Sent):
    field: str
    message: str
    position: int | None
