"""Lets commands share a block of options, which Typer alone would have each of them spell out."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Option

from abm.arguments import known_language
from abm.translation import ENGLISH, speaking

_LANGUAGE = inspect.Parameter(
    "language",
    inspect.Parameter.POSITIONAL_OR_KEYWORD,
    default=ENGLISH,
    annotation=Annotated[str, Option(metavar="CODE", help="Of the report and the messages: en, es or pt.")],
)


def with_blocks(command: Callable[..., None]) -> Callable[..., None]:
    """The command for Typer: each field of a dataclass parameter is an option, after the command's own.

    It also gets `--language`, unless it has its own. An error leaves with that as its `language`.
    """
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
        code = known_language(given["language"] if "language" in parameters else given.pop("language"))
        try:
            with speaking(code):
                command(**filled, **given)
        except Exception as error:
            vars(error)["language"] = code
            raise

    shown = [own for name, own in parameters.items() if name not in blocks]
    shown += [own for block in blocks.values() for own in inspect.signature(block).parameters.values()]
    shown += [_LANGUAGE] * ("language" not in parameters)
    call.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    call.__annotations__ = {own.name: own.annotation for own in shown}
    return call
