"""Lets commands share a block of options, which Typer alone would have each of them spell out."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any


def with_blocks(command: Callable[..., None]) -> Callable[..., None]:
    """The command for Typer: each field of a dataclass parameter is an option, after the command's own."""
    parameters = inspect.signature(command).parameters
    blocks: dict[str, Any] = {
        name: own.annotation for name, own in parameters.items() if is_dataclass(own.annotation)
    }

    @wraps(command)
    def call(**given: Any) -> None:
        filled = {
            name: block(**{own.name: given.pop(own.name) for own in fields(block)})
            for name, block in blocks.items()
        }
        command(**filled, **given)

    shown = [own for name, own in parameters.items() if name not in blocks]
    shown += [own for block in blocks.values() for own in inspect.signature(block).parameters.values()]
    call.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    call.__annotations__ = {own.name: own.annotation for own in shown}
    return call
