"""The record: a result together with all that is needed to calculate it again."""
