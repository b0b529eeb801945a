"""The tuned searches behind the sources of potential: one for each life and source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from windgauge.data.arrays import fingerprint
from windgauge.ledger.potential import FAMILY
from windgauge.ledger.sources import Sources
from windgauge.ledger.terms import Source
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate, Search
from windgauge.modelling.table_problem import Design, Subject, TableProblem
from windgauge.runtime.code_version import code_version

# A site has one ledger, whichever command asks for it, so no command's options reach these.
EFFORT = EFFORTS["quick"]
SEED = 0


@dataclass(frozen=True)
class Tuning:
    """The settings that won, and how well the search did on held-out time."""

    design: str  # a fingerprint of what it was tuned on, and by what code
    params: Params
    rmse_kw: float
    r2: float
    bias_pct: float  # of the energy, in the worst of the held-out blocks


@dataclass(frozen=True)
class Wanted:
    """The designs that some lives need, and a problem of those that have not been tuned yet."""

    designs: Mapping[int, Mapping[Source, str]]  # by the life's column
    problem: TableProblem
    design_by_subject: Mapping[Subject, str]

    @classmethod
    def of(cls, sources: Sources, columns: Sequence[int], known: Mapping[str, Tuning]) -> Self:
        farm = sources.evidence.farm
        designs: dict[int, dict[Source, str]] = {}
        untuned: dict[Subject, Design] = {}
        design_by_subject: dict[Subject, str] = {}
        for column in columns:
            life = farm.lives[column]
            designs[column] = {}
            for source, inputs in sources.of(column).items():
                design = inputs.design(farm, sources.evidence.normal_kw[:, column])
                rows = design.rows()
                key = fingerprint(code_version(), rows.time, rows.features, rows.target)
                designs[column][source] = key
                if key not in known:
                    first_month = str(rows.time[0].astype("datetime64[M]"))
                    name = life.turbine + (f" (life {life.number})" if life.number > 1 else "")
                    subject = (name, source.name.lower().replace("_", " "), f"from {first_month}")
                    untuned[subject] = design
                    design_by_subject[subject] = key
        problem = TableProblem(untuned, EFFORT, SEED, keeps_predictions=True)
        return cls(designs, problem, design_by_subject)

    def candidates(self) -> list[Candidate]:
        return [self.problem.candidate(subject, FAMILY) for subject in self.problem.designs]

    def tunings(self, searches: Sequence[Search]) -> dict[str, Tuning]:
        """By design. A ledger that lacked a source would give other figures, in silence."""
        if len(searches) < len(self.problem.designs):
            raise RuntimeError("A search for the ledger failed. The run's log has the cause.")
        found = [self._tuning(search) for search in searches]
        return {tuning.design: tuning for tuning in found}

    def _tuning(self, search: Search) -> Tuning:
        subject = search.candidate.subject
        predicted_kw, folds = self.problem.held_out(search)
        power_kw = self.problem.designs[subject].table["power_kw"].to_numpy()
        biases_pct = [
            float(100 * (predicted_kw[fold.test].sum() / made_kw - 1))
            for fold in folds
            if (made_kw := power_kw[fold.test].sum(dtype=float)) > 0
        ]
        return Tuning(
            design=self.design_by_subject[subject],
            params=search.stages[self.problem.final].best.params,
            rmse_kw=search.held_out.rmse,
            r2=search.held_out.r2,
            bias_pct=max(biases_pct, key=abs, default=0.0),
        )
