"""The options that name a table's columns, for every command that reads one."""

import functools
from collections.abc import Callable
from typing import Any

import click


def naming_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --map, --set, --unit, --keep and --encoding, and passes the command a `naming` in their place."""

    @click.option(
        "--map",
        "maps",
        multiple=True,
        metavar='"KEY [unit]=COLUMN"',
        help="Read this column, by heading or by number from 1, as that key.",
    )
    @click.option("--set", "sets", multiple=True, metavar="KEY=VALUE", help="One value for every row.")
    @click.option("--unit", metavar="UNIT", help="The unit of stress columns that state none.")
    @click.option("--keep", multiple=True, metavar="COLUMN", help="Leave this column unused, whatever its heading.")
    @click.option("--encoding", metavar="NAME", help="The code page of a text file, such as cp1252 or shift-jis.")
    @functools.wraps(command)
    def with_naming(
        maps: tuple[str, ...],
        sets: tuple[str, ...],
        unit: str | None,
        keep: tuple[str, ...],
        encoding: str | None,
        **arguments: Any,
    ) -> None:
        from fatiguekb.tables.meaning.column_options import Naming

        command(naming=Naming.of(maps, sets, unit, keep, encoding, "command"), **arguments)

    return with_naming
