"""A label in place of a dotted key: "Masks: compliance" for `measures.masks.compliance`."""

import re

from abm.scenario.labels.choices import KINDS_OF_PLACE
from abm.scenario.labels.terms import OWN_TERMS, SHARED_TERMS, TABLES
from abm.scenario.labels.values import day_in_words
from abm.scenario.labels.whole import WHOLE_LABELS
from abm.scenario.measures import MEASURE_NAMES
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import CAPACITY, SECTIONS, SETTINGS, declared_key
from abm.translation import msg

RULE_LABELS: dict[str, str] = {
    **{name: f"{at} " + TABLES[f"rules.{name}"] for at, name in enumerate(RULE_NAMES, 1)},
    **{name: TABLES[f"measures.{name}"] for name in MEASURE_NAMES},
}
"""By the name of a rule or measure. The five rules have their numbers."""
_DOTTED_KEY = re.compile(r"""(?<![\w./\\"`-])[a-z_]+(?:\.\w+)+(?:@\d+(?:-\d+)*)?(?=(?P<typed>[=/\\])?)""")
"""But not within a path or quotes, nor as KEY=VALUE: those are to be typed."""
_FILE_ENDINGS = (".toml", ".csv", ".json", ".xlsx", ".parquet", ".html", ".png")


def label_of(key: str) -> str:
    """That of a setting, of a table of settings or of KEY@DAY. Any other key comes back as it is."""
    name, dated, day = key.partition("@")
    if not (label := _label(name)):
        return key
    return msg("{label}, from {day}", label=label, day=day_in_words(day)) if dated else label


def with_labels(text: str, code: str) -> str:
    """Text that is in this language already, with a quoted label for each dotted key of a setting."""

    def quoted(found: re.Match[str]) -> str:
        key = found[0]
        if found["typed"] or key.endswith(_FILE_ENDINGS) or (label := label_of(key)) == key:
            return key
        return msg("“{label}”", label=label).in_language(code)

    return _DOTTED_KEY.sub(quoted, text)


def _label(key: str) -> str | None:
    if declared_key(key) not in SETTINGS and declared_key(key) not in SECTIONS:
        return None
    if label := WHOLE_LABELS.get(key) or _table_name(key):
        return label
    if key.endswith("_sd_days"):
        return _composed(WHOLE_LABELS[key.replace("_sd_days", "_days")], msg("standard deviation"))
    if key.startswith(f"{CAPACITY}."):
        kind = KINDS_OF_PLACE.get(key.removeprefix(f"{CAPACITY}."))
        return kind and msg("{label} ({kind})", label=_label(CAPACITY), kind=kind)
    table, _, leaf = key.rpartition(".")
    if table.endswith(".trigger") and not _table_name(table):
        table, leaf = table.removesuffix(".trigger"), f"trigger.{leaf}"
    if leaf == "enabled":  # It reads as "Masks", on or off.
        return _table_name(table)
    return _composed(_table_name(table), OWN_TERMS.get(key) or SHARED_TERMS[leaf])


def _table_name(key: str) -> str | None:
    match key.split("."):
        case ["variants", name]:
            return msg("Variant {name}", name=name)
        case ["campaigns", name]:
            return msg("Campaign {name}", name=name)
    return TABLES.get(key)


def _composed(table: str | None, term: str) -> str:
    return msg("{table}: {term}", table=table, term=term)
