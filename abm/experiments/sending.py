"""Sends a user's `setup` to machines that do not have its file."""

import inspect
from functools import partial
from typing import Any

import cloudpickle

from abm.experiments.worker import Task
from abm.model import CityModel


def portable(task: Task) -> Task:
    """The code of the setup's own module goes along. Only a worker opens it, so a fault fails the run."""
    if task.setup is None:
        return task
    module = inspect.getmodule(getattr(task.setup, "func", task.setup))
    own = module is not None and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    if own := own and "site-packages" not in (getattr(module, "__file__", None) or "site-packages"):
        cloudpickle.register_pickle_by_value(module)
    try:
        return task._replace(setup=partial(_call, cloudpickle.dumps(task.setup)))
    finally:
        if own:
            cloudpickle.unregister_pickle_by_value(module)


def _call(packed: bytes, model: CityModel, /, **arguments: Any) -> None:
    cloudpickle.loads(packed)(model, **arguments)
