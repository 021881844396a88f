"""Who is tested on a day, and what their tests will say."""

import numpy as np

from abm.engine.engine import Engine
from abm.kernels.caseload import DaysOfTests, keep_testable, mark_contacts_to_test, mark_the_untested_ill
from abm.kernels.codes import Purpose
from abm.kernels.columns import NEVER, Array
from abm.scenario.settings import Scenario

# Kucirka 2020 gives days 4 to 21. The two ends are assumed.
_PCR_BY_DAY = {2: 0.0, 4: 0.29, 5: 0.61, 8: 0.81, 14: 0.63, 21: 0.37, 30: 0.0}
_PCR_INCUBATION_DAYS = 5.8
_LEAST_DAYS_TO_RETEST = 30


def sensitivity_by_day(settings: Scenario) -> Array:
    """Days since infection → the chance of a positive. The last is 0, and stands for all later days."""
    if settings.testing.sensitivity_by_day is not None:
        return np.array([*settings.testing.sensitivity_by_day, 0.0])
    days = np.array(list(_PCR_BY_DAY)) * settings.disease.incubation_days / _PCR_INCUBATION_DAYS
    return np.asarray(np.interp(np.arange(np.ceil(days[-1]) + 1), days, list(_PCR_BY_DAY.values())))


def choose_whom_to_test(engine: Engine, settings: Scenario, day: int) -> Array:
    """Those with symptoms, then traced contacts, then the screened. Where tests run out, lots decide."""
    testing, sampler, notes = settings.testing, engine.sampler, engine.notes
    # While a confirmed infection can still show, another positive would count it twice.
    retest_days = max(len(sensitivity_by_day(settings)), _LEAST_DAYS_TO_RETEST)
    days = DaysOfTests(notes["tested_day"], notes["result_day"], notes["confirmed_day"])
    requests = (
        lambda: _each_once(
            _with_symptoms(engine, settings, day),
            sampler.sample(Purpose.OTHER_ILLNESS, day, testing.other_illness),
        ),
        lambda: _contacts(engine, settings, days, day, day - retest_days),
        lambda: sampler.sample(Purpose.SCREENING, day, testing.screening),
    )
    tested = [np.empty(0, dtype=np.int64)]
    left = sampler.quota(Purpose.TEST_QUEUE, day, settings.in_simulated(testing.tests_per_100k))
    for request in requests:
        if left:
            who = request()
            who = who[: keep_testable(engine.people, days, who, day, day - retest_days)]
            tested.append(sampler.ration(Purpose.TEST_QUEUE, day, who, left))
            notes["tested_day"][tested[-1]] = day
            left -= len(tested[-1])
    return np.concatenate(tested)


def take_samples(engine: Engine, settings: Scenario, day: int, who: Array) -> None:
    """Note the day on which each positive result will come. A negative one changes nothing."""
    by_day = sensitivity_by_day(settings)
    infected_day = engine.people.infected_day[who].astype(np.int64)
    since = np.where(infected_day == NEVER, len(by_day), day - infected_day)
    sensitivity = by_day[np.minimum(since, len(by_day) - 1)]
    luck = engine.sampler.draw(Purpose.TEST_RESULT, day, who)
    positive = luck < np.where(sensitivity > 0, sensitivity, settings.testing.false_positives)
    engine.notes["result_day"][who[positive]] = day + settings.testing.delay_days
    engine.notes["result_is_false"][who[positive]] = sensitivity[positive] == 0


def _with_symptoms(engine: Engine, settings: Scenario, day: int) -> Array:
    people, testing = engine.people, settings.testing
    marks = np.empty(len(people.state), dtype=np.uint8)
    mark_the_untested_ill(people, engine.notes["tested_day"], day - testing.ask_after_days, marks)
    ill = engine.sampler.find(marks, 1)
    return np.asarray(
        ill[engine.sampler.draw(Purpose.ASKING, people.infections[ill], ill) < testing.symptomatic]
    )


def _contacts(
    engine: Engine, settings: Scenario, days: DaysOfTests, day: int, confirmed_before: int
) -> Array:
    if "traced_day" not in engine.notes or not settings.tracing.test_contacts:
        return np.empty(0, dtype=np.int64)
    marks, traced = np.empty(engine.city.population, dtype=np.uint8), engine.notes["traced_day"]
    until = engine.notes["quarantined_until"]
    mark_contacts_to_test(engine.people, days, until, traced, day, confirmed_before, marks)
    return engine.sampler.find(marks, 1)


def _each_once(ordered: Array, others: Array) -> Array:
    if not len(ordered):
        return others
    nearest = ordered[np.minimum(np.searchsorted(ordered, others), len(ordered) - 1)]
    return np.concatenate([ordered, others[nearest != others]])
