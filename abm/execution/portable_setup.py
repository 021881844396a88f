"""Packs a user's `setup` for workers, which may lack its files, or have them as edited since."""

from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

import cloudpickle

from abm.execution.user_modules import own_modules
from abm.execution.worker import Setup
from abm.model import CityModel
from abm.translation import msg


def portable(setup: Setup) -> Setup:
    """The code of the user's own modules goes along. Only a worker opens it, so a fault fails the run."""
    # A module can hold what cannot be sent, such as a lock. The workers must then import it.
    with suppress(Exception), ExitStack() as stack:
        for module in own_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return partial(_call, cloudpickle.dumps(setup))
    return partial(_call, cloudpickle.dumps(setup))


def _call(packed: bytes, model: CityModel, /, **arguments: Any) -> None:
    try:
        cloudpickle.loads(packed)(model, **arguments)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            msg(
                "{error} on a worker. Install it there; or, if it is yours, import it at the top of your "
                "file.",
                error=error,
            )
        ) from None
