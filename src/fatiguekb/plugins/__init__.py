"""The hooks through which materials, rule packs, models and readers arrive, the built-in ones included.

When a plugin fails:

- cannot be imported, exits, or has a hook that is misspelt or not marked: cases that need it are refused, with its
  name, its version and the cause.
- raises in a hook, or returns the wrong type or an impossible material: the same.
- has a model that raises, or returns NaN, the wrong shape or the wrong unit: the case is refused, with the model and
  the plugin named.
- has a reader that raises, or gives another number of samples than it states: the file is refused, with the reader and
  the plugin named.
- prints anything: on the command line the text goes to standard error, so `--json` stays valid. From Python it is left
  alone.

Other cases still run. Commands that browse leave the plugin out, and warn on standard error.
"""
