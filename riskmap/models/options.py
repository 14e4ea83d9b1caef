"""The choices of model, shared by the command, recipes and Python."""

from dataclasses import dataclass

from riskmap.common.errors import RiskmapError, choose
from riskmap.models.snapshot.methods import ERI_METHODS

MODELS = ("snapshot", "cohort")


@dataclass(frozen=True)
class Options:
    eri: str = "growth-days"
    model: str = "snapshot"
    draws: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "eri", choose("ERI definition", self.eri, ERI_METHODS))
        object.__setattr__(self, "model", choose("model", self.model, MODELS))
        if self.draws < 0 or self.draws == 1:
            raise RiskmapError(f"{self.draws} draws have no spread. Ask for 2 or more; 100 is usual.")

    @property
    def needs_whole_series(self) -> bool:
        return self.model == "cohort" or self.draws > 0
