"""Finds the counts that a sample of the city (`city.scale`) is too coarse to give.

Shares and daily rates are right on average at any scale. What goes wrong is whatever hangs on a few
simulated people: one of them stands for many, who all arrive, fall ill or die at once, or not at all.
"""

from collections.abc import Iterator

from abm.scenario.city import DISTRICT_LISTS
from abm.scenario.districts import district_numbers
from abm.scenario.fields import as_typed
from abm.scenario.settings import ORIGINAL, RULE_KEYS, Scenario
from abm.scenario.warnings.caps import BEDS
from abm.scenario.warnings.places import OBEYED_BY_PLACES, kinds_bound, obeying, simulated_places
from abm.scenario.warnings.schedule import Schedule
from abm.translation import Message, msg, nmsg

_FEW = 10
"""A count of ten varies by a third from chance alone."""
_LEAST_SIMULATED, _LEAST_IN_A_DISTRICT, _LEAST_FIRMS = 10_000, 500, 100
_SEEDING_DAYS, _LONGEST_WAIT_DAYS = 14, 7
_TOLERANCE = 0.05
_MAY_DIE_OUT = msg(
    "{virus} starts from {seeds:.2g} simulated infections, so it may die out or come late where the whole "
    "city's would not"
)
_MAY_NEVER_ARRIVE = msg(
    "{virus} starts from {seeds:.2g} simulated infections, so it may never arrive, die out or come late "
    "where the whole city's would not"
)
_STARTS_BY_CHANCE = msg("{level} comes to {simulated}, so chance decides when the rule starts")
_ENDS_BY_CHANCE = msg("{level} comes to {simulated}, so chance decides when the rule ends")
_SIMULATED = {
    "cases": msg("{amount:.2g} simulated cases"),
    "deaths": msg("{amount:.2g} simulated deaths"),
    "patients": msg("{amount:.2g} simulated patients"),
}

Findings = Iterator[tuple[str, str, str]]
"""The setting that a sample is too coarse for, why, and the figures that suffer."""


TAKE_A_LARGER_SAMPLE = Message(" ", msg("Lower city.scale."))


def coarse_sample(schedule: Schedule) -> Iterator[str]:
    """A sentence for each setting."""
    city = schedule.scenario.city
    if city.scale == 1:
        return
    for finder in (_of_people, _of_arrivals, _of_triggers, _of_health, _of_places, _of_obeying_places):
        for key, cause, figures in finder(schedule):
            yield (
                msg(
                    "city.scale is {scale:,}, which is too coarse for {key}: {cause}. Do not trust "
                    "{figures}.",
                    scale=city.scale,
                    key=key,
                    cause=cause,
                    figures=figures,
                )
                + TAKE_A_LARGER_SAMPLE
            )


def _of_people(schedule: Schedule) -> Findings:
    city, immune = schedule.scenario.city, schedule.scenario.disease.initially_immune
    if city.simulated < _LEAST_SIMULATED:
        yield (
            "city.population",
            msg("only {simulated:,} people are simulated", simulated=city.simulated),
            msg("the ranges, or any small count"),
        )
    named = next((f"city.{own}" for own in ("districts", *DISTRICT_LISTS) if getattr(city, own)), None)
    smallest = city.simulated * city.district_shares().min()
    if named and city.n_districts > 1 and smallest < _LEAST_IN_A_DISTRICT:
        key = "city.district_populations" if city.district_populations else named
        cause = msg("the smallest district has {smallest:,.0f} simulated people", smallest=smallest)
        yield key, cause, msg("the figures of small districts, or rules that are kept to them")
    if 0 < immune < 1 and (count := immune * city.simulated) < _FEW:
        cause = msg("{amount:.2g} simulated people are immune", amount=count)
        yield "disease.initially_immune", cause, msg("any count of those who are immune")
    if 0 < immune < 1 and (count := (1 - immune) * city.simulated) < _FEW:
        cause = msg("{amount:.2g} simulated people are not immune", amount=count)
        yield "disease.initially_immune", cause, msg("any count of those who are not immune")


def _of_arrivals(schedule: Schedule) -> Findings:
    scenario, scale = schedule.scenario, schedule.scenario.city.scale
    for name, days in schedule.importing_days().items():
        first_cases = scenario.variants.get(name, scenario.disease).initial_infections
        imports = schedule.imports[days.start : days.stop]
        begins = 0 if first_cases else next((day for day, mean in enumerate(imports) if mean), 0)
        seeds = (first_cases + sum(imports[begins : begins + _SEEDING_DAYS])) / scale
        if 0 < seeds < _FEW and not (name == ORIGINAL and _has_fitted_luck(scenario)):
            section = "disease" if name == ORIGINAL else f"variants.{name}"
            whose = msg("the epidemic") if name == ORIGINAL else msg("the variant {name}", name=name)
            yield (
                f"{section}.initial_infections" if first_cases else "disease.imports_per_day",
                msg(_MAY_NEVER_ARRIVE if first_cases < scale else _MAY_DIE_OUT, virus=whose, seeds=seeds),
                msg("whether and when it takes off, or the totals that follow"),
            )
    if (most := max(schedule.imports)) and (wait := scale / most) > _LONGEST_WAIT_DAYS:
        cause = msg("a simulated case comes from outside only once in {wait:,.0f} days", wait=wait)
        yield (
            "disease.imports_per_day",
            cause,
            msg("whether and when the virus returns after it has died down"),
        )


def _has_fitted_luck(scenario: Scenario) -> bool:
    """Whether weekly levels make up for how this very sample's first infections fall."""
    fitted = scenario.fitted
    return bool(fitted.closeness) and (fitted.seed, fitted.scale) == (scenario.seed, scenario.city.scale)


def _of_triggers(schedule: Schedule) -> Findings:
    for key in RULE_KEYS.values():
        counts: dict[str, list[tuple[float, float, str]]] = {"on": [], "off": []}
        for current in schedule.while_due(key):
            trigger = current.value(key).trigger
            if trigger.signal and trigger.on:
                unit, what = _unit_of(trigger.signal, current)
                counts["on"].append((trigger.on * unit, trigger.on, what))
                if trigger.off is not None:
                    counts["off"].append((trigger.off * unit, trigger.off, what))
        # An `off` that is left out is half of `on`, and so passes whenever that does.
        for name, least, said in (("on", _FEW, _STARTS_BY_CHANCE), ("off", _FEW / 2, _ENDS_BY_CHANCE)):
            if counts[name] and (lowest := min(counts[name]))[0] < least:
                count, level, what = lowest
                cause = msg(said, level=as_typed(level), simulated=msg(_SIMULATED[what], amount=count))
                yield f"{key}.trigger.{name}", cause, msg("the rule's days, or what it averts and costs")


def _unit_of(signal: str, current: Scenario) -> tuple[float, str]:
    """How many simulated people make a figure of 1, and what they are."""
    if signal.endswith("_load"):
        beds = current.value(f"hospitals.{signal.removesuffix('_load')}_beds_per_100k")
        return current.in_simulated(beds), "patients"
    return current.in_simulated(1), signal if signal in ("cases", "deaths") else "patients"


def _of_health(schedule: Schedule) -> Findings:
    scenario = schedule.scenario
    for key in BEDS:
        rates = [rate for rate in schedule.values(key) if rate]
        if rates and (beds := scenario.per_100k(min(rates))) < _FEW:
            rate = as_typed(min(rates))
            cause = (
                nmsg(
                    "{rate} comes to {count} simulated bed",
                    "{rate} comes to {count} simulated beds",
                    beds,
                    rate=rate,
                )
                if beds
                else msg("{rate} comes to no whole bed", rate=rate)
            )
            yield key, cause, msg("the patients without a bed, or the deaths")
    # Tests that are not used on their day are lost, so few tests meet an uneven demand worse than many.
    rates = [own.tests_per_100k for own in schedule.terms["testing"] if own.tests_per_100k]
    if rates and (tests := scenario.in_simulated(min(rates))) < _FEW:
        cause = msg(
            "{rate} comes to {tests:.2g} simulated tests a day", rate=as_typed(min(rates)), tests=tests
        )
        yield "testing.tests_per_100k", cause, msg("the reported cases, or what isolation and tracing avert")
    fear = max(schedule.values("behavior.risk_perception"))
    if fear and (deaths := scenario.in_simulated(1) / fear) < _FEW:
        cause = msg(
            "{deaths:.2g} simulated deaths in a week halve people's outings, so fear comes late and in jumps",
            deaths=deaths,
        )
        yield (
            "behavior.risk_perception",
            cause,
            msg("the outings given up, or the height and day of the peak"),
        )


def _of_places(schedule: Schedule) -> Findings:
    scenario = schedule.scenario
    built = scenario.as_built()
    count, kinds = built.city.n_closed_places, simulated_places(scenario)
    if not count:
        return
    crowding = built.closed_floor_scale / scenario.closed_floor_scale
    wanted = sum(own.places > 0 for own in scenario.places.closed().values())
    if count < min(wanted, scenario.city.n_closed_places) or abs(crowding - 1) > _TOLERANCE:
        cause = msg(
            "{amount:,} are simulated, too few to keep the city's kinds of place and their crowding",
            amount=count,
        )
        yield "city.closed_places", cause, msg("the infections in closed places, or the totals")
    firms = sum(kinds.get(name, 0) for name in ("workplace", "shop", "leisure"))
    if scenario.economy.enabled and 0 < firms < _LEAST_FIRMS:
        yield (
            "economy.enabled",
            msg("{firms} firms are simulated", firms=firms),
            msg("the firms that reopen or lay off"),
        )


def _of_obeying_places(schedule: Schedule) -> Findings:
    """A place obeys or not as a whole, and stands in one district."""
    scenario = schedule.scenario
    places, districts = simulated_places(scenario), scenario.city.district_shares()
    for key in OBEYED_BY_PLACES:
        found = {}
        for rule in schedule.terms[key]:
            bound = set(district_numbers(rule.districts, scenario.city.district_names))
            part = sum(districts[own] for own in bound) or 1
            for kind in (own for own in kinds_bound(rule) if own in places):
                met = obeying(places[kind], rule.compliance) / places[kind]
                if rule.districts and part * places[kind] < min(_FEW / 2, places[kind] - 0.5):
                    found["districts"] = msg(
                        "they hold about {places:.1f} simulated {kind} places",
                        places=part * places[kind],
                        kind=kind,
                    )
                elif abs(met - rule.compliance) > _TOLERANCE + 1e-9:
                    found["compliance"] = msg(
                        "of the {places} simulated {kind} places, {met:.0%} obey",
                        places=places[kind],
                        kind=kind,
                        met=met,
                    )
        for name, cause in found.items():
            yield f"{key}.{name}", cause, msg("what it averts and costs in those places")
