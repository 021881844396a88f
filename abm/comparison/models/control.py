"""Control that tightens from a day on, which SAIR and SEAIR get when they are fitted to a run."""

from abm.comparison.data import Data
from abm.comparison.equations import Parameters
from abm.comparison.parameters import Parameter
from abm.translation import msg

TIGHTENING = {
    "change_day": Parameter(0, meaning=msg("day from which control tightens")),
    "tightening": Parameter(0, meaning=msg("added growth of control from then")),
}


def free_to_tighten(p: Parameters, data: Data) -> Parameters:
    """The search starts at the peak."""
    peak = float(data.series["infected"].idxmax())
    return {
        "change_day": p["change_day"].within(0, data.last_day, peak),
        "tightening": p["tightening"].within(0, 3, 0.1),
    }
