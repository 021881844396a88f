"""The names of the controls, and their help."""

from abm.translation import msg

TITLES = {
    "demography": msg("Demography"),
    "regulation": msg("The five rules"),
    "open": msg("Open places"),
    "closed": msg("Closed places"),
    "human": msg("Human factors"),
    "virus": msg("Virus and disease"),
    "health": msg("Health system"),
    "money": msg("Money"),
}
"""Those of the panel's blocks."""
UNITS = {
    "people": msg("people"),
    "places": msg("places"),
    "days": msg("days"),
    "a week": msg("a week"),
    "per hour": msg("per hour"),  # untranslated: the key is the setting's own unit
    "days of mean income": msg("days of income"),  # untranslated: likewise
}
"""A unit that is not here is a symbol, the same in every language."""
CONTROLS = {
    "seed": (msg("Seed"), msg("Fixes the city, and the luck of its epidemic.")),
    "days": (msg("Days"), msg("Length of the run, which starts on day 0.")),
    "compliance": (
        msg("Compliance"),
        msg("The share of people (or of closed places) who obey. The same ones obey every day."),
    ),
    "first_day": (msg("First day"), msg("The number of the first day in force.")),
    "last_day": (msg("Last day"), msg("The last day in force. If empty, it holds to the end.")),
    "capacity": (msg("Let in"), msg("The share of the usual people who are let in each day; 0 shuts.")),
    "city.population": (msg("Population"), msg("Inhabitants.")),
    "city.size_km2": (
        msg("Size"),
        msg("Built-up area, with the free area and without the countryside. If empty, 5,000 people per km²."),
    ),
    "city.inhabitants_per_house": (msg("Inhabitants per house"), msg("Mean household size.")),
    "city.closed_places": (
        msg("Closed places"),
        msg(
            "Workplaces, schools, shops, leisure places and hospitals. Fewer are more crowded. If empty, "
            "one per 50 people."
        ),
    ),
    "city.free_area": (
        msg("Free area"),
        msg("Part of the area that is parks, squares and streets. Less is more crowded."),
    ),
    "rules.essential_only.enabled": (
        msg("1 Essential personnel only"),
        msg("Only essential personnel leave the house, and only for work."),
    ),
    "rules.essential_only.errands": (
        msg("Errands allowed"),
        msg("Part of adults' usual visits to shops that is still allowed."),
    ),
    "rules.one_per_house.enabled": (
        msg("2 One person per house"),
        msg("At most one person of a house leaves on a day, an adult who is able to."),
    ),
    "rules.isolate_infected.enabled": (
        msg("3 Infected stay at home"),
        msg("Infected people stay at home. Nobody else is restricted."),
    ),
    "rules.isolate_infected.who": (
        msg("Who"),
        msg("Those known by symptoms or a positive test, or all the infected."),
    ),
    "rules.closed_places.enabled": (
        msg("4 Closed places restricted"),
        msg(
            "Indoor places shut, or let in a part of their people: workplaces, schools, shops, leisure "
            "places and public transport. Compliance is the share of places that obey."
        ),
    ),
    "rules.closed_places.kinds": (msg("Kinds of place"), msg("Kinds of place affected.")),
    "rules.open_places.enabled": (
        msg("5 Open places restricted"),
        msg("Parks, squares and streets shut, or let in a part of their visitors."),
    ),
    "behavior.open_visits": (
        msg("Visits to open places"),
        msg("An adult's visits to open places, as far as free time allows."),
    ),
    "places.open.contact": (
        msg("Closeness outdoors"),
        msg("Factor on all transmission in open places, for how near and long meetings are."),
    ),
    "places.open.room_size": (msg("Outdoor group size"), msg("Most people who share a part of a park.")),
    "behavior.shop_visits": (
        msg("Visits to shops"),
        msg("An adult's visits to shops, as far as free time allows."),
    ),
    "behavior.leisure_visits": (
        msg("Visits to leisure places"),
        msg("An adult's visits to leisure places, as far as free time allows."),
    ),
    "places.workplace.air_changes_per_hour": (
        msg("Air changes at work"),
        msg("How often the air is replaced."),
    ),
    "places.school.air_changes_per_hour": (
        msg("Air changes at school"),
        msg("How often the air is replaced."),
    ),
    "places.workplace.room_size": (msg("Size of a team"), msg("Most people who share a room at work.")),
    "places.school.room_size": (msg("Size of a class"), msg("Most pupils who share a classroom.")),
    "disease.stay_home_when_ill": (
        msg("Stay home when ill"),
        msg("Cases who stay at home while they have symptoms, with no rule."),
    ),
    "behavior.risk_perception": (
        msg("Fear of the epidemic"),
        msg(
            "Outings are divided by 1 plus this value times the past week's deaths per 100,000. At 0.05, "
            "20 deaths halve them."
        ),
    ),
    "behavior.fatigue": (
        msg("Tiring of rules"),
        msg("Of those who obey a rule, the share who give up in each 30 days of it."),
    ),
    "government.enforcement": (
        msg("Enforcement"),
        msg("Cut in the odds of disobeying. At 75 %, a compliance of 50 % becomes 80 %."),
    ),
    "people.essential_jobs": (
        msg("Essential jobs"),
        msg("Jobs that are essential: in hospitals first, then in whole shops and workplaces."),
    ),
    "people.remote_jobs": (msg("Remote jobs"), msg("Jobs that can be done from home.")),
    "people.informal_jobs": (msg("Informal jobs"), msg("Jobs that are informal.")),
    "behavior.house_visits": (
        msg("Visits between houses"),
        msg("A person's gatherings with other families, as guest or host."),
    ),
    "measures.quarantine.enabled": (
        msg("Local quarantine"),
        msg("As rule 1, in the districts and on the days that the scenario gives it."),
    ),
    "measures.quarantine.errands": (
        msg("Errands allowed"),
        msg("Part of adults' usual visits to shops that is still allowed."),
    ),
    "measures.gatherings.max_people": (
        msg("Most people"),
        msg("Most people at a gathering, the hosts included; 0 bans all visits."),
    ),
    "measures.masks.enabled": (msg("Masks"), msg("People wear masks, except in houses.")),
    "measures.gatherings.enabled": (msg("Limit on gatherings"), msg("Visits between houses are kept small.")),
    "measures.transit.enabled": (
        msg("Limit on transport"),
        msg("Public transport takes fewer riders. The others go in another way."),
    ),
    "disease.preset": (msg("Disease"), msg("The disease, with its usual values.")),
    "disease.transmissibility": (
        msg("Transmissibility"),
        msg(
            "Rate at which an average case at its peak infects another adult in a room of 20 m², 2.5 m "
            "high, with one air change an hour."
        ),
    ),
    "disease.r0": (
        msg("Fix R0 at"),
        msg(
            "If given, the transmissibility is chosen to give this R0 in this city with no rule. Leave it"
            " empty to compare cities."
        ),
    ),
    "disease.initial_infections": (msg("First infections"), msg("People infected from outside on day 0.")),
    "disease.imports_per_day": (
        msg("Imported cases a day"),
        msg("Mean number of the susceptible infected from outside each day."),
    ),
    "disease.incubation_days": (msg("Incubation"), msg("Mean time from infection to onset of symptoms.")),
    "disease.illness_days": (msg("Illness"), msg("Mean time from onset to recovery, outside hospital.")),
    "disease.severity": (msg("Severity"), msg("Factor on the risks of hospital, intensive care and death.")),
    "disease.immunity_days": (
        msg("Immunity ends after"),
        msg("Mean time from recovery until one is susceptible again. If empty, immunity lasts."),
    ),
    "disease.recovery": (
        msg("Recovery"),
        msg(
            "Without it, the infected stay at peak infectiousness for ever: none is admitted, recovers or"
            " dies."
        ),
    ),
    "hospitals.ward_beds_per_100k": (
        msg("Ward beds per 100,000"),
        msg("Ward beds per 100,000 people. If empty, there is no limit."),
    ),
    "hospitals.intensive_care_beds_per_100k": (
        msg("Intensive beds per 100,000"),
        msg("Intensive-care beds per 100,000 people. If empty, there is no limit."),
    ),
    "testing.enabled": (
        msg("Testing"),
        msg("People with symptoms ask for a test, and confirmed cases are isolated."),
    ),
    "testing.tests_per_100k": (msg("Daily tests per 100,000"), msg("Most tests a day, per 100,000 people.")),
    "tracing.enabled": (
        msg("Tracing"),
        msg("The contacts of confirmed cases are found and quarantined. It needs testing."),
    ),
    "vaccination.enabled": (msg("Vaccination"), msg("Doses are given each day, in order of priority.")),
    "vaccination.doses_per_100k": (
        msg("Daily doses per 100,000"),
        msg("Most doses a day, per 100,000 people."),
    ),
    "economy.enabled": (msg("Money can run out"), msg("If this is off, nobody ever runs out of money.")),
    "economy.savings_days": (
        msg("Family savings"),
        msg("A middling family's savings, in days of its usual spending."),
    ),
    "costs.paid_leave": (
        msg("Paid leave"),
        msg("Part of their pay that absent workers keep. Informal ones keep none."),
    ),
    "transfers.enabled": (
        msg("State transfers"),
        msg("The state pays the poorest working families each day. It matters only if money can run out."),
    ),
    "transfers.amount": (msg("Amount"), msg("For each member, each day.")),
    "testing.compliance": (msg("Compliance"), msg("Confirmed cases who obey isolation at home.")),
    "tracing.compliance": (msg("Compliance"), msg("Traced contacts who obey their quarantine.")),
}
"""A label and a help, by setting. Terms that rules share have one entry, under their last name."""
