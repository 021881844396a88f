"""Text in the reader's language, from the gettext catalogs in `locale/`.

- `msg` makes a warning, a note or an error. It is English text that remembers what it was made of, so
  whoever shows it can still choose the language. No result depends on the language.
- `tr` gives text in the language of the `speaking` block around it. Only what shows text calls it.
"""

from abm.translation.catalogs import ENGLISH, languages, separators
from abm.translation.messages import Message, capitalized, in_words, joined, msg, nmsg, number
from abm.translation.reader import language, ntr, speaking, tr, written, written_date

__all__ = [
    "ENGLISH",
    "Message",
    "capitalized",
    "in_words",
    "joined",
    "language",
    "languages",
    "msg",
    "nmsg",
    "ntr",
    "number",
    "separators",
    "speaking",
    "tr",
    "written",
    "written_date",
]
