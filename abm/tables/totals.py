"""Finds the rows that are sums of other rows. Arithmetic decides, and names only add to the evidence.

A row is tried against its likely parts: all the others, those that share a label with it, those that carry
its name, the rows just above or below it, and any set that least squares can find. Many figures that all add
up prove a total. One round figure may add up by chance, and then takes a pattern, a name or the user's word.
"""

import numpy as np
import pandas as pd

from abm.tables.named_totals import NONE, name_of, named_totals, naming
from abm.tables.questions import Answer, Question, answer, listed, sentences
from abm.tables.row_sums import MUCH, Mask, Match, RowSums
from abm.tables.selection import key_of
from abm.tables.table import Table
from abm.tables.vocabulary import MEN, WOMEN, is_called_total, speaks_of_total, words_of
from abm.translation import msg

_HINT_BITS = 9
_EQUALS = {
    (True, False): msg("{name} equals {others}."),
    (True, True): msg("{name} equals the sum of {others}."),
    (False, False): msg("{name} nearly equals {others}."),
    (False, True): msg("{name} nearly equals the sum of {others}."),
}
"""By whether it is exact, and whether the others are several."""
_FEW_ROWS, _MOST_SEARCHED = 40, 20_000
_NO_TOTALS = answer(msg("No row is a total"), "--totals", NONE)


def rows_to_sum(table: Table, labels: pd.DataFrame, values: np.ndarray) -> Mask:
    """Which rows are no totals. `values` has the figures of each, NaN where blank. Those left out are noted.

    Raises:
        InputError: If a row may or may not be a total, with the options that say which.
    """
    labels = labels.astype(object).loc[:, labels.nunique() > 1].reset_index(drop=True)
    if len(values) < 2 or table.totals == NONE:
        return np.ones(len(values), dtype=bool)
    total = named_totals(table, labels) if table.totals else np.zeros(len(values), dtype=bool)
    if table.totals and not total.any():
        table.notes.append(
            msg("No row is named by {totals!r}, so totals are searched for.", totals=table.totals[:60])
        )
    if not total.any():
        total = _Search(table, labels, values).totals()
    if total.any():
        names = listed(dict.fromkeys(map(name_of, labels[total].to_numpy())))
        table.notes.append(msg("Left out as totals of other rows: {rows}.", rows=names))
    return ~total


class _Search:
    """It goes from the smallest row up, so a subtotal is gone before the total that holds it is tried."""

    def __init__(self, table: Table, labels: pd.DataFrame, values: np.ndarray) -> None:
        self._table, self._labels = table, labels
        cells = labels.to_numpy()
        self._keys = pd.factorize(labels.map(key_of).to_numpy().ravel())[0].reshape(cells.shape)
        # A row called Soma or Nacional may be a place, and so may one with no label. Those are only hints.
        self._speaks = labels.map(
            lambda own: speaks_of_total(own) or (is_called_total(own) and " " in own)
        ).to_numpy(bool)
        self._hints = (cells == "") | labels.map(is_called_total).to_numpy(bool)
        self._shared = labels.apply(lambda own: own.duplicated(keep=False)).to_numpy(bool)
        self._total = np.zeros(len(values), dtype=bool)
        self._leaf = ~self._speaks.any(axis=1)
        self._matches: dict[int, Match] = {}
        self._doubts: dict[int, Match] = {}
        self._grouping = [
            at for at, own in enumerate(self._keys.T) if len(set(own[self._leaf])) < self._leaf.sum()
        ]
        self._rows = RowSums(values, self._keys, self._grouping)

    def name(self, row: int) -> str:
        return name_of(self._labels.iloc[row])

    def totals(self) -> Mask:
        if len(self._rows.values) > _MOST_SEARCHED:
            problem = msg(
                "it has {count:,} places or groups to sum, too many to search for totals.",
                count=len(self._rows.values),
            )
            raise self._unless_none(
                problem, msg("Choose fewer rows, or say that it has no totals: --totals none.")
            )
        for row in np.lexsort((~self._hints.any(axis=1), ~self._leaf, self._rows.sizes)).tolist():
            self._judge(row)
        # Of two equal totals the first may have been matched with the second, and not with their parts.
        for row, match in list(self._matches.items()):
            if self._leaf[row] and self._total[match.parts].any():
                self._doubts.pop(row, None)
                self._judge(row)
        self._settle_doubts()
        self._refuse_overlaps()
        self._refuse_unlabelled_whole()
        return self._total

    def _refuse_overlaps(self) -> None:
        """Rows by sex and rows by age are each the whole. Then what is left is more than the total of all."""
        whole = np.flatnonzero(self._total & (self._speaks | self._hints).all(axis=1))
        if len(whole) != 1 or (row := int(whole[0])) not in self._matches:
            return
        parts, size = (
            self._matches[row].parts,
            np.abs(self._rows.values[:, self._rows.known[row]]).sum(axis=1),
        )
        if (times := size[~self._total].sum() / size[row]) > 1 + MUCH:
            others = np.flatnonzero(~self._total & ~parts).tolist()
            problem = msg(
                "{name} may overlap other rows, since together they are {times:.2g} times {whole}.",
                name=self.name(others[0]),
                times=times,
                whole=self.name(row),
            )
            if not (names := self._namings(others)):
                raise self._unnamed(problem)
            yes = answer(msg("Leave out what overlaps"), "--totals", names[0])
            no = answer(msg("Nothing overlaps"), "--totals", names[1])
            mend = msg(
                "To leave out what overlaps, say {yes}. If nothing does, say {no}.",
                yes=yes.as_typed,
                no=no.as_typed,
            )
            raise self._table.question(problem, msg("What should be done with them?"), [yes, no], mend)

    def _refuse_unlabelled_whole(self) -> None:
        """A state's row has no town, and is more than its towns if some are not listed."""
        sizes, left = self._rows.sizes, ~self._total
        for row in np.flatnonzero(left & self._hints.all(axis=1) & self._hints.any(axis=1)).tolist():
            if left.sum() > 1 and 2 * sizes[row] >= sizes[left].sum() > sizes[row]:
                where = f"{self._labels.columns[-1]}={self._labels.iloc[row, -1]}"
                alone = answer(msg("Read only that row"), "--where", where)
                problem = msg("{name} is more than all the other rows together.", name=self.name(row))
                asked = self._question([row], problem)
                text = sentences(str(asked), msg("To read it alone: {option}.", option=alone.as_typed))
                raise Question(text, asked.asks, [*asked.answers, alone])

    def _judge(self, row: int) -> None:
        named, leaves = not self._leaf[row], self._leaf.copy()
        leaves[row] = False
        sure = leaves.copy()
        sure[list(self._doubts)] = False
        # If it is a sum with the rows in doubt, they are no totals. If it is a sum without them, they are.
        match = self._rows.match(row, leaves, named)
        if self._doubts and not (match and match.exact):
            match = self._rows.match(row, sure, named) or match
        if match:
            self._matches[row] = match
        if match and match.size > 1 and match.exact:
            self._weigh_doubts(match.parts, row)
        if named:
            self._judge_by_name(row, leaves, match)
        elif self._bears_out_hint(row, leaves, match) or (
            match and match.exact and match.size > 1 and self._rows.proves(row, match)
        ):
            self._total[row], self._leaf[row] = True, False
        elif match and (match.size > 1 or self._may_repeat(row, match.parts & sure)):
            self._doubts[row] = match

    def _bears_out_hint(self, row: int, leaves: Mask, match: Match | None) -> bool:
        """A nation's row may hold cases of no known region, and so be a little more than theirs."""
        of_all = self._rows.sizes[leaves].sum() * (np.count_nonzero(self._rows.sums[leaves]) > 2)
        return bool(self._hints[row].any() and (match or abs(self._rows.sizes[row] - of_all) < MUCH * of_all))

    def _may_repeat(self, row: int, others: Mask) -> bool:
        """Whether it may be the total of the one row that it equals, as that of a region with one town is."""
        apart = (self._keys != self._keys[row]) & self._shared & self._shared[row]  # As in two regions.
        sexes = set(f"{MEN} {WOMEN}".split())
        if not (others & ~apart.any(axis=1)).any() or any(
            own and set(words_of(own)) <= sexes for own in self._labels.iloc[row]
        ):
            return False
        if self._rows.values.shape[1] == 1:
            return self._rows.bits(row) >= _HINT_BITS
        # Among many small towns, two may well have had their one death on the same day.
        return bool(
            len(self._rows.values) <= _FEW_ROWS
            or np.count_nonzero(np.diff(self._rows.values[row], prepend=0)) > 2
        )

    def _weigh_doubts(self, parts: Mask, row: int) -> None:
        if self._leaf[row] and parts.sum() < 3:
            return  # It may be a chance itself.
        for other, match in list(self._doubts.items()):
            # A total is never added to any of its own parts.
            among = parts[match.parts & (self._rows.sums > 0)]
            if not (among.any() and match.size > 1 if parts[other] else among.all()):
                continue
            del self._doubts[other]
            self._total[other], self._leaf[other] = not parts[other], parts[other]

    def _judge_by_name(self, row: int, leaves: Mask, match: Match | None) -> None:
        if match:
            self._total[row] = True
            return
        agreed = [at for at in self._grouping if not self._speaks[row, at] and not self._hints[row, at]]
        parts = leaves & (self._keys[:, agreed] == self._keys[row, agreed]).all(axis=1)
        own, of_parts, of_all = (
            np.abs(self._rows.values[rows][..., self._rows.known[row]]).sum() for rows in (row, parts, leaves)
        )
        if not parts.any():  # Its parts are not in the table, unless it is the total of all.
            self._total[row] = leaves.any() and abs(own - of_all) <= MUCH * of_all and leaves.sum() > 1
            self._leaf[row] = not self._total[row]
        elif own >= (1 - MUCH) * of_parts:
            self._total[row] = True
            if own > of_parts:
                self._table.notes.append(
                    msg(
                        "{name} is {share:.1%} more than the rows that are read: some are not listed.",
                        name=self.name(row),
                        share=1 - of_parts / own,
                    )
                )
        else:
            problem = msg(
                "{name} is called a total, but the rows beside it add up to {times:.2g} times as much.",
                name=self.name(row),
                times=of_parts / max(own, 1),
            )
            raise self._question([row], problem)

    def _settle_doubts(self) -> None:
        rows = [
            row
            for row, own in self._doubts.items()
            if self._leaf[row] and (own.size > 1 or self._leaf[own.parts].all())
        ]
        if not rows:
            return self._refuse_layers()
        matches = [self._doubts[row] for row in rows]
        covered = np.sum([own.parts for own in matches], axis=0)
        covered[rows] += 1
        tiles = (covered[self._leaf & (self._rows.sums > 0)] == 1).all() and all(own.exact for own in matches)
        many = sum(own.size for own in matches) >= 3 and all(own.size > 1 for own in matches)
        if tiles and (
            many
            or (
                matches[0].size > 1
                and self._rows.values.shape[1] == 1
                and self._rows.bits(rows[0]) >= _HINT_BITS
            )
        ):
            self._total[rows] = True
        elif (
            self._rows.values.shape[1] == 1
            and not tiles
            and all(
                own.exact and self._rows.bits(row) < _HINT_BITS and self._rows.sums[row] % 100 == 0
                for row, own in zip(rows, matches, strict=True)
            )
        ):
            self._table.notes.append(
                msg(
                    "{names}: equal to a sum of other rows, as round numbers often are, and kept.",
                    names=listed(map(self.name, rows)),
                )
            )
        else:
            parts = listed(map(self.name, np.flatnonzero(matches[0].parts).tolist()), 4)
            problem = _EQUALS[bool(matches[0].exact), matches[0].size > 1]
            raise self._question(rows, msg(problem, name=self.name(rows[0]), others=parts))

    def _refuse_layers(self) -> None:
        """With subtotals that were not found, the largest row is a third or a quarter of the sum of all."""
        leaves = np.flatnonzero(self._leaf)
        if (
            len(leaves) > 4
            and self._rows.bits(top := int(leaves[self._rows.sums[leaves].argmax()])) >= _HINT_BITS
        ):
            times = self._rows.sums[leaves].sum() / self._rows.sums[top]
            if times in (3, 4) and (self._rows.sums[leaves] == self._rows.sums[top]).sum() == 1:
                problem = msg(
                    "the rows add up to exactly {times:.0f} times {name}, so they seem to hold totals and "
                    "subtotals.",
                    times=times,
                    name=self.name(top),
                )
                mend = msg(
                    "Remove those, or name them all with the option totals; if there are none, say --totals "
                    "none."
                )
                raise self._unless_none(problem, mend)

    def _namings(self, rows: list[int]) -> tuple[str, str] | None:
        """The totals with some rows, and without them. Each names every total that is known so far, too."""
        known = self._total | (self._speaks.any(axis=1) & ~self._leaf)
        known[rows] = False
        with_them = known.copy()
        with_them[rows] = True
        yes, no = (naming(self._labels, own) for own in (with_them, known))
        return None if yes is None or no is None else (yes, no)

    def _question(self, rows: list[int], problem: str) -> Question:
        if not (names := self._namings(rows)):
            return self._unnamed(problem)
        yes = answer(msg("It is a total: leave it out"), "--totals", names[0])
        no = answer(msg("It is no total: keep it"), "--totals", names[1])
        mend = msg("If it is a total, say {yes}. If not, say {no}.", yes=yes.as_typed, no=no.as_typed)
        return self._asking(problem, msg("Is it a total?"), [yes, no], mend)

    def _unnamed(self, problem: str) -> Question:
        problem = sentences(problem, msg("No label tells the totals from the other rows."))
        return self._unless_none(
            problem, msg("Remove any totals from the file. If it has none, say --totals none.")
        )

    def _unless_none(self, problem: str, mend: str) -> Question:
        return self._asking(
            problem, msg("Remove any totals from the file, or does it have none?"), [_NO_TOTALS], mend
        )

    def _asking(self, problem: str, ask: str, ways: list[Answer], mend: str) -> Question:
        problem = self._table.name + ": " + problem
        return Question(sentences(problem, mend), sentences(problem, ask), ways)
