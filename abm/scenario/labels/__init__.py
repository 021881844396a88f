"""Settings and their values in plain words, for readers who never see a scenario file."""

from abm.scenario.labels.keys import RULE_LABELS, label_of, with_labels
from abm.scenario.labels.values import value_in_words
from abm.scenario.units import is_share, unit_of

__all__ = ["RULE_LABELS", "is_share", "label_of", "unit_of", "value_in_words", "with_labels"]
