"""Choosing a file's reader among the built-in ones and those of the plugins that a team allows."""

from dataclasses import dataclass

from fatiguekb.files.loggers.readers import Readers
from fatiguekb.plugins.plugin import Plugin
from fatiguekb.workspace.offers import Offers


@dataclass(frozen=True)
class TeamReaders(Readers):
    offers: Offers
    named: tuple[Plugin, ...] = ()
