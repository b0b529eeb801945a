"""The `exclusions=` keyword that every analysis takes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import ValidationError

from windgauge.api.loading import Data, Files, loaded
from windgauge.cleaning.exclusions import Exclusion, overlapping
from windgauge.config.options import Request
from windgauge.data.answer import Answer
from windgauge.data.errors import InputError, explain
from windgauge.readers.kinds.data_file import DataFile
from windgauge.warehouse.excluding import Roster

Periods: TypeAlias = Sequence[Mapping[str, Any] | Exclusion]
AnswerT = TypeVar("AnswerT", bound=Answer)


def checked_periods(exclusions: Periods) -> list[Exclusion]:
    """Takes the keys of `[[exclusions]]`, or an earlier result's `exclusions` as they are."""
    if not isinstance(exclusions, list | tuple) or not all(
        isinstance(entry, Mapping | Exclusion) for entry in exclusions
    ):
        raise InputError("Give exclusions as a list of dicts, each with start, end and why.")
    periods = []
    for number, entry in enumerate(exclusions, start=1):
        values = dict(entry)
        values.pop("number", None)
        try:
            periods.append(Exclusion.model_validate(values))
        except ValidationError as error:
            raise InputError(f"Exclusion {number} has a mistake. {explain(error)}.") from None
    return periods


@contextmanager
def loaded_with(
    data: Mapping[type[DataFile], Files | None], listing: Data | None, periods: Sequence[Exclusion]
) -> Iterator[Path]:
    """A warehouse that honours these periods, or a refusal if one names an unknown turbine."""
    with loaded(data, listing, periods) as warehouse:
        roster = Roster.of(warehouse)
        for number, exclusion in enumerate(periods, start=1):
            roster.checked(exclusion, source=f"Exclusion {number}")
        yield warehouse


def showing(periods: Sequence[Exclusion], request: Request, result: AnswerT) -> AnswerT:
    """The result, with the periods that overlap the time that it read."""
    return result.model_copy(update={"exclusions": overlapping(periods, *request.period())})
