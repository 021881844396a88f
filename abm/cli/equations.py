"""`abm equations`."""

from typing import Annotated

import typer

from abm.cli.terminal import print_frame, say
from abm.translation import tr


def equations(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Show this one's parameters and presets.")
    ] = None,
) -> None:
    """List the equation models that `abm fit` knows, or describe one.

    \b
    Example:
      abm equations two-state
    """
    import pandas as pd

    from abm.comparison import models
    from abm.reports.fit_tables import figure_of

    if name is None:
        described = {own.name: own.__doc__ for own in models.MODELS.values()}
        print_frame(pd.DataFrame({tr("Meaning"): described}).rename_axis(tr("Model")))
        return
    model = models.equations(name)
    say(f"{model.name}: {model.__doc__}", "bold")
    series = ", ".join(f"{own} = {states}" for own, states in model.series.items())
    say(tr("Series") + ": " + (series or tr("any one")))
    rows = {
        key: {
            tr("Meaning"): tr(own.meaning) + f" ({', '.join(own.choices)})" * bool(own.choices),
            tr("Value"): own.choices[int(own.value)] if own.choices else figure_of(own.value),
            tr("Fitted within"): tr("{low} to {high}", low=f"{own.low:g}", high=f"{own.high:g}")
            if own.free
            else "",
        }
        for key, own in model.declared.items()
    }
    print_frame(pd.DataFrame.from_dict(rows, orient="index").rename_axis(tr("Parameter")))
    for preset in model.presets:
        p = model.values(preset)
        facts = {"R0": model.r0(p), **model.details(p)}
        shown = [
            f"{key} {own if isinstance(own, str) else figure_of(own)}"
            for key, own in facts.items()
            if isinstance(own, float | str)
        ]
        say(f"Preset {preset}: {', '.join(shown)}")
