"""The first home of `fatiguekb.agreements`."""

from fatiguekb.packtools.known_answers import agreements as agreements
