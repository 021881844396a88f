"""The words of the numbers and curves beside the map."""

from abm.translation import msg

HEADLINE = {
    "infected": msg("Infected now"),
    "infections": msg("Infections so far"),
    "hospitalized": msg("In hospital"),
    "deaths": msg("Deaths"),
    "otherwise": msg("otherwise {count}"),
    "no_rule": msg("no rule: {count}"),
    "previous": msg("previous: {count}"),
}
CURVES = {
    "title": msg("Curve"),
    "infected": msg("Infected now"),
    "new_infections": msg("New infections"),
    "dead": msg("Deaths"),
    "population": msg("Everyone"),
    "run": msg("This run"),
    "shadow": msg("Without your changes from day {day} on"),
    "computing": msg("{name} (being computed…)"),
    "previous": msg("Previous run"),
    "zoom": msg("Enlarge this curve"),
    "zoom_help": msg("Fit the axis to this run alone. The other curves may pass the top."),
    "help": msg("Point at a day, or press the arrow keys, to read its values."),
}
FIT = {
    "button": msg("Fit SAIR"),
    "running": msg("Fitting…"),
    "legend": msg("SAIR to day {day}, off by {error}."),
    "r0": msg("Its R0 is {r0}; the city's is {city}."),
    "open_r0": msg("These days do not settle its R0."),
    "help": msg("Fit four equations (susceptible, asymptomatic, infected, recovered) to the days so far"),
}
BEDS = {
    "title": msg("Beds needed"),
    "ward": msg("Ward"),
    "intensive_care": msg("Intensive"),
    "limit": msg("Capacity"),
    "no_limit": msg("No limit set"),
}
RT = {
    "title": msg("Reproduction Rt"),
    "note": msg("Past week. Above 1 the epidemic grows."),
}
WHERE = {
    "title": msg("Where infections happened"),
    "house": msg("Own house"),
    "visit": msg("Visits"),
    "workplace": msg("Workplaces"),
    "school": msg("Schools"),
    "shop": msg("Shops"),
    "leisure": msg("Leisure"),
    "hospital": msg("Hospitals"),
    "transit": msg("Transport"),
    "open": msg("Open places"),
}
COSTS = {
    "title": msg("Costs so far"),
    "otherwise": msg("In gray, without your changes"),
    "work_days_lost": msg("Work days lost"),
    "school_days_lost": msg("School days lost"),
    "income_lost": msg("Days of income lost"),
    "confined_days": msg("Days confined"),
}
MARKS = {
    "masks": msg("Mask"),
    "ventilation": msg("Air"),
    "school_closure": msg("Class"),
    "curfew": msg("Curf."),
    "alternating_days": msg("Turns"),
    "shielding": msg("Old"),
    "gatherings": msg("Guests"),
    "quarantine": msg("Quar."),
    "transit": msg("Transp."),
}
"""Each stands beside the bar of a measure's days, where there is room for six letters."""
