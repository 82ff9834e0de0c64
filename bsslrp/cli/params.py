"""`--param NAME=VALUE`, for every command that searches."""

from collections.abc import Mapping, Sequence

import click


def _parse(context: click.Context, option: click.Parameter, words: Sequence[str]) -> dict[str, float]:
    """Only the form is checked here. `Settings` knows the names and their ranges."""
    params = {}
    for word in words:
        name, _, value = (part.strip() for part in word.partition("="))
        try:
            params[name] = float(value)
        except ValueError:
            raise click.BadParameter(f"expected NAME=VALUE with a number, not {word!r}") from None
    return params


param_option = click.option(
    "--param",
    "params",
    multiple=True,
    callback=_parse,
    metavar="NAME=VALUE",
    help="Set a parameter of the search; docs/python.md lists them. May repeat.",
)


def param_words(params: Mapping[str, float]) -> list[str]:
    """The flags that give these parameters again."""
    return [word for name, value in params.items() for word in ("--param", f"{name}={value!r}")]
