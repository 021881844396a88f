"""Numbers and dates along an axis. They keep the language in which the figure was made."""

import datetime as dt
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import get_epoch
from matplotlib.ticker import Formatter, FuncFormatter, Locator

from abm.translation import language, speaking, tr, written, written_date

_DAY_STEPS, _MONTH_STEPS = (1, 2, 7, 14), (1, 2, 3, 6, 12, 24, 60, 120)
_INCHES_A_DATE = 0.72


def numbers(axis: Axis, scale: float = 1, unit: str = "", digits: int = 10) -> None:
    """With the reader's separators, and in millions where they are so large."""
    code = language()

    def text(value: float, _: object) -> str:
        with speaking(code):
            if abs(value) >= 1e6:
                # Translators: short for million, on an axis.
                return tr("{figure} M", figure=written(value / 1e6, ",.6g"))
            return written(float(f"{round(value * scale, 10):.{digits}g}") + 0.0) + unit

    axis.set_major_formatter(FuncFormatter(text))


def percents(axis: Axis) -> None:
    """For shares."""
    numbers(axis, 100, " %")


def dates(axes: Axes, day_0: dt.date | None = None) -> None:
    """On the x axis, whose values are dates; or days, if the date of day 0 is given."""
    origin = day_0 or dt.datetime.fromisoformat(get_epoch()).date()
    axes.xaxis.set_major_locator(_RoundDates(origin))
    axes.xaxis.set_major_formatter(_DateLabels(origin))


class _RoundDates(Locator):
    """Mondays or the first days of months: as many as the axis has room for."""

    def __init__(self, origin: dt.date) -> None:
        self._origin = origin

    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = self.axis.get_view_interval()
        most = max(self.axis.axes.bbox.width / self.axis.axes.figure.dpi / _INCHES_A_DATE, 2)
        days = {day: self._origin + dt.timedelta(day) for day in range(-int(-low // 1), int(high // 1) + 1)}
        for step in _DAY_STEPS:
            if (high - low) / step <= most:
                return [day for day, date in days.items() if (date.toordinal() - 1) % step == 0]
        step = next((own for own in _MONTH_STEPS if (high - low) / 30.4 / own <= most), _MONTH_STEPS[-1])
        return [
            day for day, own in days.items() if own.day == 1 and (12 * own.year + own.month - 1) % step == 0
        ]


class _DateLabels(Formatter):
    """The year stands under the first label of each year."""

    def __init__(self, origin: dt.date) -> None:
        self._origin, self._language = origin, language()

    def __call__(self, value: float, position: int | None = None) -> str:
        with speaking(self._language):
            return written_date(self._origin + dt.timedelta(round(value)))

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        shown = [self._origin + dt.timedelta(round(own)) for own in values]
        fields = "MMM" if len(shown) > 1 and all(own.day == 1 for own in shown) else "MMMd"
        with speaking(self._language):
            return [
                written_date(own, fields) + f"\n{own.year}" * (not at or own.year != shown[at - 1].year)
                for at, own in enumerate(shown)
            ]
