"""The question that `controls` answers."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from windgauge.config.options import Names, Option, Request
from windgauge.data.errors import InputError, listed, require_known

Clustering = Literal["kmeans", "kmedians", "hierarchical"]


def _as_sizes(value: object) -> object:
    if isinstance(value, list | tuple):
        return sorted(set(value)) if all(isinstance(size, int) for size in value) else value
    sizes: set[int] = set()
    for part in str(value).split(","):
        match = re.fullmatch(r"\s*(\d{1,4})\s*(?:(?:-|\.\.|:)\s*(\d{1,4})\s*)?", part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise ValueError(f"{value!r} is no number of controls; give one like 5, or 3-7")
        sizes.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(sizes)


class ControlsRequest(Request):
    TURBINE_FIELDS = ("include", "exclude")

    k: Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(_as_sizes)] = Field(
        min_length=1,
        description="How many controls: 5, or a range such as 3-7, whose largest is the answer.",
    )
    include: Names = Field([], description="Turbines that must be controls.")
    exclude: Names = Field([], description="Turbines that must not be controls.")
    clustering: Clustering = Field(
        "kmeans",
        description="How the thesis's baseline clusters: kmeans, kmedians or hierarchical.",
    )
    budget: Annotated[int, Option(metavar="SETS", parse=lambda sets: {"budget": sets})] = Field(
        2_000_000_000,
        ge=1,
        description="With more sets than this (2 billion), a swap search takes over.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if both := sorted({*self.include} & {*self.exclude}):
            raise ValueError(f"{listed(both)} is in both --include and --exclude; pick one")
        if len(self.include) > self.k[0]:
            raise ValueError(f"--include names more turbines than --k {self.k[0]}; raise --k")
        return self

    def label(self) -> str:
        return f"k={','.join(map(str, self.k))} · {self.effort}"

    def check(self, turbines: Sequence[str]) -> None:
        require_known(self.include, turbines, option="--include")
        require_known(self.exclude, turbines, option="--exclude")
        if len(turbines) < 2:
            raise InputError("Controls need at least two turbines. Load the others' files too.")
        most = min(len(turbines) - 1, len({*turbines} - {*self.exclude}))
        if self.k[-1] > most:
            raise InputError(
                f"--k {self.k[-1]} is too large: of {len(turbines)} usable turbines, at most "
                f"{most} can be controls, with one left to predict. Lower --k."
            )
