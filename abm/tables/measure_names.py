"""What people call the model's rules and measures, in English, Spanish and Portuguese."""

import re

from abm.tables.vocabulary import word_set, words_of

QUARANTINE = "quarantine"
# untranslated: words in users' files
_WORDS = {
    "school_closure": "schools?|escuelas?|colegios?|clases|escolas?|aulas|universities|universidades",
    "masks": "masks?|tapabocas|mascarillas?|cubrebocas|barbijos?|mascaras?|fac(e|ial) (coverings|masks?)",
    "curfew": "curfews?|toque de (queda|recolher)",
    "gatherings": "gatherings?|reuniones|reunioes|aglomeraciones|aglomeracoes",
    "transit": "transporte?|transit",
    "alternating_days": "alternating days|pico y (genero|cedula)",
    "shielding": "shielding|elderly|adultos mayores|idosos",
    "open_places": "open places|parks|parques|beaches|playas|praias",
    "closed_places": "closed places|bars|bares|restaurantes?|restaurants|leisure( places)?|ocio|gyms",
    "ventilation": "ventilation|ventilacion|ventilacao",
    "one_per_house": "one per house",
    "isolate_infected": "isolate infected|isolation of (cases|the ill)|aislamiento de casos",
}
# untranslated: words in users' files
_STAYING_HOME = {
    "essential_only": "essential only|stay at home|lockdown|confinami?ento|aislamiento preventivo",
    QUARANTINE: "quarantines?|cuarentenas?|quarentenas?",
}
NAMES = (*_STAYING_HOME, *_WORDS)
# untranslated: words in users' files
_OF_AN_ORDER = word_set(
    "closed close closure closures closing shut ban banned limit limited limits restricted restriction "
    "restrictions order orders mandate mandatory compulsory required wearing strict total full general "
    "national local public private social night nightly of on the and for in all cierre cerrado cerrados "
    "cerradas suspension prohibicion limite restriccion uso obligatorio obligatoria estricta nacional "
    "localizada sectorizada publico sociales "
    "nocturno presenciales de del la las los y en fechamento suspensao proibicao obrigatorio das dos e"
)
"""With any other word, as in "schools open" or "quarantine of contacts", a measure may be something else."""


def measure_of(cell: str) -> str:
    """The one of `NAMES` that it clearly means, or else nothing."""
    text = " ".join(words_of(cell))
    patterns = {name: rf"\b({own})\b" for name, own in (_WORDS | _STAYING_HOME).items()}
    found = [name for name, own in patterns.items() if re.search(own, text)]
    if found[:1] == ["shielding"]:  # As in "quarantine of the elderly".
        found = [own for own in found if own not in _STAYING_HOME]
    others = set(re.sub("|".join(patterns.values()), "", text).split())
    return found[0] if len(found) == 1 and others <= _OF_AN_ORDER else ""
