"""The built-in equation models. Their symbols are the papers'; docs/equations.md lists each departure."""

from abm.comparison.equations import EquationModel
from abm.comparison.models.cosine import Cosine
from abm.comparison.models.plain import Seair, Sir
from abm.comparison.models.sair import Sair
from abm.comparison.models.sairv import Sairv
from abm.comparison.models.seirqdp import Seirqdp
from abm.comparison.models.two_state import TwoState
from abm.errors import InputError, suggest
from abm.translation import msg

MODELS = {model.name: model for model in (Sair(), Sairv(), Seirqdp(), Sir(), Seair(), TwoState(), Cosine())}
ModelSource = str | EquationModel | type[EquationModel]


def equations(model: ModelSource = "sair") -> EquationModel:
    """An equation model by its name: sair, sairv, seirqdp, sir, seair, two-state or cosine."""
    if isinstance(model, type) and issubclass(model, EquationModel):
        return model()
    if isinstance(model, EquationModel):
        return model
    name = str(model).lower().replace("_", "-")
    if name not in MODELS:
        raise InputError(msg("There is no model {model!r}.", model=model) + " " + suggest(name, MODELS))
    return MODELS[name]
