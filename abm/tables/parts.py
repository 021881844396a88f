"""Which part a column of records plays, by its header in English, Spanish or Portuguese."""

from collections.abc import Iterable

from abm.tables.vocabulary import words_of

# untranslated: words in users' files
_HEADERS = {
    "id": "id person persona patient paciente node folio",
    "age": "age edad idade",
    "sex": "sex sexo gender genero",
    "condition": "condition chronic comorbidity comorbilidad cronica comorbidade",
    "district": "district distrito localidad alcaldia municipio comuna barrio bairro state estado entidad "
    "entity province provincia departamento region",
    "population": "population poblacion populacao inhabitants habitantes pop",
    "cases": "cases casos case confirmed confirmados positives positivos",
    "deaths": "deaths defunciones muertes fallecidos obitos died death dead fallecido defuncion obito "
    "fallecio muerto muerte",
    "deprivation": "deprivation privacion marginacion marginalization poverty pobreza rezago",
    "stay": "stay estancia estadia permanencia",
    "admitted": "admitted admission ingreso internacao",
    "left": "left discharged discharge egreso alta saida",
    "outcome": "outcome desenlace desfecho",
    "auxiliary": "auxiliary auxiliar",
    "weight": "expansion ponderador fexp",  # Not "weight", which may be the body's.
    "neutrophils": "neutrophils neutrophil neutrofilos neut neu",
    "lymphocytes": "lymphocytes lymphocyte linfocitos lymph lym linf",
    "platelets": "platelets platelet plaquetas plt",
    "source": "source from i origen infector",
    "target": "target to j destino",
    "infected": "undetected infected infectado",
}
_OF_A_RATIO = "rate tasa taxa per por ratio density densidad"  # untranslated: words in users' files
# untranslated: words in users' files
_OF_NO_COUNT = "% percent percentage pct porcentaje x 100 1000 100000 100k incidence incidencia"
# untranslated: words in users' files
_UNFIT = dict.fromkeys(("population", "cases", "deaths"), _OF_NO_COUNT) | dict.fromkeys(
    ("stay", "admitted", "left"), "icu uci uti intensive intensivos presion"
)
_LATER_WORDS = "died death dead deceased left stay icu uci uti"  # untranslated: words in users' files
# untranslated: words in users' files
_LATER_STEMS = (
    "surviv outcome discharg intensiv ventila fallec defunc muert obit desenlace desfecho "
    "egres estancia hospitaliz"
)


def candidates(part: str, headers: Iterable[str]) -> list[str]:
    """The headers with the fewest words besides the earliest of the part's."""
    unfit = set(f"{_OF_A_RATIO} {_UNFIT.get(part, '')}".split())
    fit = {own: words for own in headers if not unfit & set(words := words_of(own))}
    for word in _HEADERS[part].split():
        if found := {own: len(words) for own, words in fit.items() if word in words}:
            return [own for own, length in found.items() if length == min(found.values())]
    return [own for own, words in fit.items() if part == "stay" and words in (["los"], ["los", "days"])]


def is_known_later(header: str) -> bool:
    """Whether it speaks of how a stay went, which nobody knows on admission."""
    words, stems = words_of(header), tuple(_LATER_STEMS.split())
    if set(words) & {"alta", "los"} and set(words) <= {
        "alta",
        "los",
        "days",
        "tipo",
        "motivo",
        "de",
        "fecha",
    }:
        return True
    return any(own in _LATER_WORDS.split() or own.startswith(stems) for own in words)
