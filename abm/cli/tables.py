"""The options that settle how a table is read."""

from typing import Annotated

from typer import Option

Where = Annotated[
    list[str] | None, Option(metavar="[COLUMN=]VALUE", help="Read only these rows. Repeatable.")
]
Counts = Annotated[str | None, Option(metavar="KIND", help="new or cumulative, where headers do not say.")]
Gaps = Annotated[
    str | None, Option(metavar="HOW", help="missing or added (to the next row), for absent dates.")
]
Repeated = Annotated[str | None, Option(metavar="HOW", help="sum, first or last, for rows of one date.")]
DateColumn = Annotated[str | None, Option(metavar="COLUMN", help="If several hold dates.")]
DateOrder = Annotated[str | None, Option(metavar="ORDER", help="dmy or mdy.")]
Decimal = Annotated[str | None, Option(metavar="MARK", help="point or comma.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Of a workbook.")]
