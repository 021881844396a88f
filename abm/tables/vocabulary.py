"""What headers mean, in English, Spanish and Portuguese."""

import re
from itertools import pairwise
from typing import NamedTuple

from abm.text import folded


def words_of(text: str) -> list[str]:
    """In lowercase and without accents. `newCases` is two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("º", " ").replace("°", " "))
    return re.findall(r"[^\W_]+|%", folded(spaced))


def same(one: str, other: str) -> bool:
    """Whether two names differ only in case, accents and punctuation."""
    return "".join(words_of(one)) == "".join(words_of(other))


def word_set(text: str) -> frozenset[str]:
    """Of words with spaces between them."""
    return frozenset(text.split())


# The first subject that is found wins, so that "active cases" is no count of cases.
# untranslated: words in users' files
_SUBJECTS = {
    "deaths": word_set(
        "deaths death dead died deceased fatalities muertes muerte muertos fallecidos fallecimientos "
        "fallecimiento fallecido def defunciones defuncion decesos obitos obito mortes morte mortos falecidos"
    ),
    "recovered": word_set(
        "recovered recoveries recovery cured recuperados recuperacion recuperacao curados altas"
    ),
    "quarantine": word_set("quarantine quarantined cuarentena quarentena"),
    "active": word_set("active activos activas ativos"),
    "confirmed": word_set(
        "cases confirmed positives positive infections casos confirmados confirmadas positivos contagios"
    ),
}
# untranslated: words in users' files
_CUMULATIVE = word_set("cumulative cum acumulado acumulados acumuladas acumulada acum")
# untranslated: words in users' files
_NEW = word_set("new daily weekly nuevos nuevas diarios diarias semanales novos novas semanais")
_TOTAL = word_set("total totals totales totais")  # untranslated: words in users' files
_A_STEP = word_set("day dia week semana")  # untranslated: words in users' files
# untranslated: words in users' files
_FILLERS = word_set(
    "of by per in the no n nr number count reported covid covid19 19 involving onset date current people "
    "de del do da dos en em por numero num cantidad quantidade reportados notificados personas pessoas"
)
# untranslated: words in users' files
DATE = word_set("date dates fecha fechas data dt datum daterep time timestamp")
# untranslated: words in users' files
DAY, WEEK, YEAR = (
    word_set("day days dia dias t"),
    word_set("week epiweek isoweek semana sem se"),
    word_set("year ano anio"),
)
MONTH = word_set("month mes")  # untranslated: words in users' files
TOTALS = word_set("total totals totales totais subtotal sum suma soma")  # untranslated: words in users' files
YEAR_NUMBER = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
AGE = "age ages agegrp edad edades idade etaria etario"  # untranslated: words in users' files
# untranslated: words in users' files
PLACE = (
    "name nombre nome nom district distrito localidad alcaldia municipio comuna barrio bairro corregimiento"
)
SEX = "sex sexo gender genero"  # untranslated: words in users' files
# untranslated: words in users' files
MEN = "male males men m h hombre hombres varones homem homens masculino masculina"
# untranslated: words in users' files
WOMEN = "female females women f mujer mujeres mulher mulheres feminino feminina femenino femenina"
# untranslated: words in users' files
OF_A_LABEL = word_set(f"{AGE} {PLACE} {SEX} size tamano tamanho region entidad provincia country pais place")
"""Words of the headers over a table's labels."""
OF_A_COUNT = word_set("count n total cantidad quantidade value valor")  # untranslated: words in users' files
# untranslated: words in users' files
OF_A_RATE = word_set("rate rates ratio tasa tasas taxa incidence incidencia percent average %")
# untranslated: words in users' files
_UNKNOWN = word_set(
    "unk unknown stated unassigned especificado especificada ignorada ignorado "
    "desconocida desconocido declarada"
)
# untranslated: words in users' files
_THE_WHOLE = TOTALS | word_set("all todos todas both ambos national nacional overall")
# untranslated: words in users' files
_BESIDE_THE_WHOLE = word_set(
    "grand general geral gran sub de del la las los as os the of ages edades idades sexes sexos regions "
    "regiones country pais region regional city ciudad"
)


class Meaning(NamedTuple):
    """What a column counts, and whether its header says that it is cumulative (true) or new (false)."""

    subject: str
    cumulative: bool | None


def is_called_total(label: str) -> bool:
    """Whether a label says only that, as "Total general" and "Both sexes" do, and "Todos Santos" does not."""
    words = set(words_of(label))
    return bool(words & _THE_WHOLE) and words <= _THE_WHOLE | _BESIDE_THE_WHOLE


def is_unknown(label: str) -> bool:
    """Whether it stands for those whose place or age is not known."""
    return bool(set(words_of(label)) & _UNKNOWN)


def speaks_of_total(label: str) -> bool:
    """Whether it has the very word, as "Total Norte" does."""
    return bool(set(words_of(label)) & (_TOTAL | {"subtotal"}))


def subject_of(header: str) -> str | None:
    """What a header is about, whatever else it says."""
    words = set(words_of(header))
    return next((subject for subject, own in _SUBJECTS.items() if words & own), None)


def says_cumulative(header: str) -> bool | None:
    """In order of strength: "cumulative new cases" are cumulative, and "total new cases" are new."""
    words = set(words_of(header))
    for own, cumulative in ((_CUMULATIVE, True), (_NEW, False), (_TOTAL, True), (_A_STEP, False)):
        if words & own:
            return cumulative
    return None


def meaning_of(header: str) -> Meaning | None:
    """Any unknown word, as in `deaths_under_20` or `pct_recovered`, makes it some other column."""
    words, subject = set(words_of(header)), subject_of(header)
    known = _SUBJECTS["confirmed"] | _CUMULATIVE | _NEW | _TOTAL | _A_STEP | _FILLERS
    if subject is None or words - _SUBJECTS[subject] - known:
        return None
    ordered = words_of(header)
    if any(
        one in ("by", "per", "por") and other not in _A_STEP | DATE | {"onset"}
        for one, other in pairwise(ordered)
    ):
        return None  # A ratio, such as deaths by cases.
    if subject in ("active", "quarantine"):
        return None if words & (_NEW | _CUMULATIVE) else Meaning(subject, None)
    return Meaning(subject, says_cumulative(header))
