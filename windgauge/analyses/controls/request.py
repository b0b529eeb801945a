"""The question that `controls` answers."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from windgauge.config.options import Names, Option, Request
from windgauge.data.errors import InputError, listed, require_known

Clustering = Literal["kmeans", "kmedians", "hierarchical"]

# One size, as in "5", or a range, as in "3-7", "3..7" or "3:7".
SIZE_OR_RANGE = re.compile(r"\s*(?P<first>\d{1,4})\s*(?:(?:-|\.\.|:)\s*(?P<last>\d{1,4})\s*)?")


def _as_sizes(value: object) -> object:
    """Ascending, distinct sizes from a number, a list, or text such as "2,4-6"."""
    if isinstance(value, list | tuple):
        if all(isinstance(size, int) for size in value):
            return sorted(set(value))
        return value  # for pydantic to convert or refuse
    refusal = f"{value!r} is no number of controls; give one like 5, or 3-7"
    sizes: set[int] = set()
    for part in str(value).split(","):
        match = SIZE_OR_RANGE.fullmatch(part)
        if not match:
            raise ValueError(refusal)
        first = int(match["first"])
        last = int(match["last"] or first)
        if first > last:
            raise ValueError(refusal)
        sizes.update(range(first, last + 1))
    return sorted(sizes)


class ControlsRequest(Request):
    # No docstring: pydantic would publish it as a description in the form's schema.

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
        both = sorted(set(self.include) & set(self.exclude))
        if both:
            raise ValueError(f"{listed(both)} is in both --include and --exclude; pick one")
        if len(self.include) > self.k[0]:
            raise ValueError(f"--include names more turbines than --k {self.k[0]}; raise --k")
        return self

    def label(self) -> str:
        """The run's name in lists of runs."""
        return f"k={','.join(map(str, self.k))} · {self.effort}"

    def check(self, turbines: Sequence[str]) -> None:
        """Raise `InputError` unless a farm of these turbines can supply the controls."""
        require_known(self.include, turbines, option="--include")
        require_known(self.exclude, turbines, option="--exclude")
        if len(turbines) < 2:
            raise InputError("Controls need at least two turbines. Load the others' files too.")
        eligible = set(turbines) - set(self.exclude)
        max_controls = min(len(turbines) - 1, len(eligible))
        if self.k[-1] > max_controls:
            raise InputError(
                f"--k {self.k[-1]} is too large: of {len(turbines)} usable turbines, at most "
                f"{max_controls} can be controls, with one left to predict. Lower --k."
            )
