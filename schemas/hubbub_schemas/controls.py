"""What an operator can change while a stream runs: its threshold and its blocklist."""

from typing import Annotated, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, model_validator

from hubbub_schemas.posts import Identifier, Name

__all__ = ["AutoBounds", "Blocklist", "StoryLink", "Threshold", "ThresholdChange", "ThresholdPreview"]

MAX_BLOCKED = 1_000
ThresholdValue: TypeAlias = Annotated[float, Field(gt=0, le=1_000_000, allow_inf_nan=False)]


class AutoBounds(BaseModel):
    """The threshold moves by itself to keep the number of output-dense subgraphs between these."""

    model_config = ConfigDict(extra="forbid")

    min: int = Field(ge=0, le=10_000_000)
    max: int = Field(ge=1, le=10_000_000)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError("min must be less than max")
        return self


class ThresholdChange(BaseModel):
    """Either a fixed `value` or `auto` bounds."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"value": 0.4}, {"auto": {"min": 500, "max": 5000}}]}
    )

    value: Annotated[ThresholdValue, Field(strict=True)] | None = None
    auto: AutoBounds | None = None

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.value is None) == (self.auto is None):
            raise ValueError('give either "value" or "auto"')
        return self


class Threshold(BaseModel):
    value: float = Field(description="The threshold in force.")
    requested: float = Field(description="The operator's value; `value` is higher under overload.")
    auto: AutoBounds | None = None
    subgraphs: int = Field(description="How many are output-dense.")


class StoryLink(BaseModel):
    id: str
    headline: str


class ThresholdPreview(BaseModel):
    """An estimate from the latest graph snapshot."""

    value: float
    subgraphs: int
    capped: bool = Field(False, description="The cap on subgraphs would hold the threshold above `value`.")
    going: list[StoryLink] = Field(description="Active stories that would fade.")
    coming: list[StoryLink] = Field(description="Fading stories that would come back.")
    new: list[list[str]] = Field([], description="Groups of entities that might start new stories.")


class Blocklist(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={"examples": [{"authors": ["deals_bot"], "entities": ["#giveaway"]}]},
    )

    authors: list[Identifier] = Field([], max_length=MAX_BLOCKED, description="Exactly as posts name them.")
    entities: list[Name] = Field([], max_length=MAX_BLOCKED, description="In any case, with or without `#`.")
