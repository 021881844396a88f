"""What each page shows, as values for its template. They are made in the reader's language."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from abm.app.analysis import results, switches
from abm.app.analysis.jobs import CANCELED, LONG_STEPS, Job
from abm.app.analysis.plan import FEWEST_POLICIES, MOST_POLICIES, Plan, Step, policy_count, real_cities
from abm.app.analysis.texts import COMMANDS_AT_WORK
from abm.errors import InputError
from abm.reports.briefs.policies import policy_in_words
from abm.reports.names import SERIES, series_name
from abm.reports.numbers import rounded
from abm.scenario.labels import RULE_LABELS, value_in_words, with_labels
from abm.scenario.presets import PRESETS
from abm.translation import ENGLISH, Message, language, tr, written, written_date

PAGES = ("city", "data", "fit", "policies", "brief")
_OWN_NAMES = {**RULE_LABELS, **SERIES, **{f"new_{name}": label for name, label in SERIES.items()}}
_OWN_NAME = re.compile(rf"(?<![\w'=.])(?:{'|'.join(_OWN_NAMES)})(?![\w'=])")
"""But not a column of the analyst's own, which is in quotes."""


def step_of(plan: Plan, name: str) -> Step | None:
    """None also if an entry is bad. The page of that entry says so."""
    with suppress(InputError):
        step: Step | None = getattr(plan, name)
        return step
    return None


def next_by_itself(plan: Plan) -> Step | None:
    """The first short step that can be run, and has not been."""
    steps = (step_of(plan, name) for name in ("city", "look", "run"))
    return next((own for own in steps if own and not plan.record(own)), None)


def finished(plan: Plan) -> dict[str, bool]:
    """By page."""
    done = {name: plan.is_done(step_of(plan, name)) for name in ("city", "look", "fit", "compare")}
    return dict(zip(PAGES, [*done.values(), False], strict=True))


def progress_of(job: Job | None) -> dict[str, Any]:
    """For the bar, which asks for it again and again."""
    if job is None:
        return {"key": ""}
    command, done, total = job.progress()
    text = tr(
        COMMANDS_AT_WORK.get(command if job.step.name in LONG_STEPS else job.step.name, COMMANDS_AT_WORK[""])
    )
    if job.step.name == "compare" and command == "city":
        text = tr(COMMANDS_AT_WORK[""])
    counted = tr("{count:,} of {runs:,} runs", count=done, runs=total) * bool(total)
    return {
        "key": job.step.key,
        "text": f"{text} {counted}",
        "done": done,
        "total": total,
        "long": job.step.name in LONG_STEPS,
    }


def plain(text: str) -> str:
    """With names in place of dotted keys."""
    text = with_labels(tr(text) if isinstance(text, Message) else text, language())

    def labeled(found: re.Match[str]) -> str:
        is_a_word = language() == ENGLISH and "_" not in found[0]
        return found[0] if is_a_word else tr("“{label}”", label=_OWN_NAMES[found[0]])

    return _OWN_NAME.sub(labeled, text)


def view_of(page: str, plan: Plan) -> dict[str, Any]:
    """A page that needs an earlier one has only `needs`."""
    done = finished(plan)
    needed = {
        "city": (),
        "data": ("city",),
        "fit": ("city", "data"),
        "policies": ("city",),
        "brief": ("policies",),
    }[page]
    if missing := [own for own in needed if not done[own]]:
        return {"needs": missing[0]}
    return _VIEWS[page](plan)


def _outcome(plan: Plan, name: str) -> dict[str, Any]:
    """A step's notes, numbered so that an answer can name one; or what is wrong with its entries."""
    try:
        step = getattr(plan, name)
    except InputError as error:
        return {
            "step": name,
            "key": "",
            "done": False,
            "notes": [{"kind": "entry", "text": plain(str(error)), "answers": []}],
        }
    record = plan.record(step)
    notes = [
        {
            "at": at,
            "kind": own.kind,
            "is_canceled": own.text == CANCELED,
            "text": plain(own.text),
            "answers": [plain_label(one.label) for one in own.answers],
        }
        for at, own in enumerate(record.notes if record else ())
    ]
    return {"step": name, "key": step.key if step else "", "done": plan.is_done(step), "notes": notes}


def plain_label(label: str) -> str:
    """A header or a value of the analyst's own stays as it is."""
    return tr(label) if isinstance(label, Message) else label[:120]


def _answered(plan: Plan, stage: str) -> list[str]:
    return [plain_label(own.label) for own in plan.workspace.answers.get(stage, ())]


def _city(plan: Plan) -> dict[str, Any]:
    outcome, shown = _outcome(plan, "city"), {}
    if outcome["done"] and plan.city:
        city = plan.city_scenario.city
        facts = {
            tr("People"): written(city.population),
            tr("Size"): written(city.area_km2, ",.4g") + " km²",
            tr("People per house"): written(city.inhabitants_per_house, ".2f"),
            tr("Districts"): tr("generated") if city.is_generated else written(city.n_districts),
        }
        shown = {
            "facts": facts,
            "picture": results.city_picture(plan.workspace.folder / plan.city.folder("city")),
        }
    return {
        "form": plan.form("city"),
        "cities": {name: tr(title) for name, title in real_cities().items()},
        "diseases": {name: tr(value_in_words("disease.preset", name)) for name in PRESETS},
        "outcome": outcome,
        "answered": _answered(plan, "city"),
        **shown,
    }


def _data(plan: Plan) -> dict[str, Any]:
    outcome, shown = _outcome(plan, "look"), dict[str, Any]()
    if outcome["done"] and (record := plan.record(plan.look)):
        shown["facts"] = {
            tr("First date"): written_date(plan.span["first"]),
            tr("Last date"): written_date(plan.span["last"]),
            **{
                tr("{counts}, in all", counts=series_name(name)): rounded(round(own))
                for name, own in record.found["totals"].items()
            },
        }
        run = _outcome(plan, "run")
        outcome["notes"] += [
            own | {"step": "run"} for own in run["notes"] if own["kind"] == "error" and not own["answers"]
        ]
        if run["done"] and plan.run:
            shown["picture"] = results.run_picture(plan.workspace.folder / plan.run.folder("run"))
    return {"outcome": outcome, "answered": _answered(plan, "data"), **shown}


def _fit(plan: Plan) -> dict[str, Any]:
    form, outcome, before = plan.form("fit"), _outcome(plan, "fit"), plan.before_the_fit
    view: dict[str, Any] = {"form": form, "outcome": outcome, "start": form.get("start") or str(before.start)}
    if plan.has_own_past:
        view["own_rules"] = policy_in_words(before)
    else:
        # The dates are left blank, since the start may yet change.
        rows = switches.rows_of(form, "past.", before, 0)
        view["rows"] = rows if form else [own._replace(fields=own.fields | {"first": ""}) for own in rows]
    if outcome["done"] and plan.fit:
        folders = (plan.workspace.folder / plan.fit.folder(own) for own in ("fit", "forecast"))
        view["briefs"] = dict(zip(("fit", "forecast"), map(results.in_brief, folders), strict=True))
    return view


def _policies(plan: Plan) -> dict[str, Any]:
    form, outcome = plan.form(plan.policies_page), _outcome(plan, "compare")
    count = policy_count(form)
    policies = [
        {
            "at": at,
            "name": form.get(f"{at}.name", tr("As now") if at == 1 else tr("Policy {number}", number=at)),
            "rows": switches.rows_of(form, f"{at}.", plan.base, plan.since),
        }
        for at in range(1, count + 1)
    ]
    view = {
        "policies": policies,
        "can_add": count < MOST_POLICIES,
        "can_remove": count > FEWEST_POLICIES,
        "weeks": form.get("weeks", plan.usual_weeks),
        "since": written_date(plan.base.date_of(plan.since)),
        "is_calibrated": bool(plan.since),
        "lacks_the_fit": "counts" in plan.workspace.files and not plan.is_fitted,
        "outcome": outcome,
    }
    if not form.get("sent"):  # Adding a policy is no reason to complain of the others.
        outcome["notes"] = [own for own in outcome["notes"] if own["kind"] != "entry"]
    return view | ({"shown": results.in_brief(*results.folders_of(plan).values())} if outcome["done"] else {})


def _brief(plan: Plan) -> dict[str, Any]:
    return {"reports": list(results.folders_of(plan))}


_VIEWS: dict[str, Callable[[Plan], dict[str, Any]]] = {
    "city": _city,
    "data": _data,
    "fit": _fit,
    "policies": _policies,
    "brief": _brief,
}
