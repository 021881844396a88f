"""Gives each person a type of job and a weekly routine."""

import numpy as np

from abm.city.allocation import ascending, noise, stream
from abm.kernels.codes import Job, Kind, Routine, Slot
from abm.kernels.columns import Array, Rooms
from abm.scenario.city import RETIREMENT_AGE
from abm.scenario.people import SCHOOL_AGE
from abm.scenario.settings import Scenario


def assign_jobs(scenario: Scenario, rooms: Rooms, workers: Array, deprivation: Array) -> Array:
    """Each person's `Job`, given the deprivation of each worker's district."""
    rng = stream(scenario.seed, "jobs")
    shares = scenario.people
    job = np.zeros(len(rooms.of_person), dtype=np.uint8)
    job[rooms.of_person[:, Slot.WORK] != rooms.of_person[:, Slot.HOUSE]] = Job.PUPIL
    job[workers] = Job.ORDINARY

    # Whole places are essential, so their teams meet in full under a rule. Hospitals are first, shops tend
    # to come before workplaces, and schools and leisure are last.
    precedence = np.zeros(len(Kind), dtype=np.float32)
    precedence[[Kind.HOSPITAL, Kind.SHOP, Kind.SCHOOL, Kind.LEISURE]] = -2, -0.4, 2, 2
    room = rooms.of_person[workers, Slot.WORK]
    luck_of_place = rng.random(int(rooms.place[-1]) + 1, dtype=np.float32)
    order = ascending(precedence[rooms.kind[room]] + luck_of_place[rooms.place[room]])
    reached = np.cumsum([0, shares.essential_jobs, shares.informal_jobs, shares.remote_jobs])
    essential, informal, remote = np.diff(np.rint(reached * len(workers))).astype(int)
    job[workers[order[:essential]]] = Job.ESSENTIAL

    others = order[essential:]
    standing = -np.float32(scenario.deprivation.remote_work) * deprivation[others]
    poorest_first = workers[others[ascending(standing + noise(rng, len(others), 0.25))]]
    job[poorest_first[:informal]] = Job.INFORMAL
    job[poorest_first[::-1][:remote]] = Job.REMOTE
    return job


def assign_routines(rooms: Rooms, age: Array, job: Array, workers: Array, seed: int) -> Array:
    """Each person's `Routine`. Half the staff of shops and hospitals work late and at weekends."""
    routine = np.full(len(age), Routine.AT_HOME, dtype=np.uint8)
    routine[age < SCHOOL_AGE] = Routine.INFANT
    routine[age >= RETIREMENT_AGE] = Routine.OLD
    routine[job == Job.PUPIL] = Routine.PUPIL
    routine[workers] = Routine.DAY_SHIFT
    kind = rooms.kind[rooms.of_person[workers, Slot.WORK]]
    late = stream(seed, "shifts").random(len(workers), dtype=np.float32) < 0.5
    routine[workers[late & ((kind == Kind.SHOP) | (kind == Kind.HOSPITAL))]] = Routine.LATE_SHIFT
    routine[workers[kind == Kind.LEISURE]] = Routine.EVENING_SHIFT
    return routine
