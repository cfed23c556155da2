"""The workbench: pages on the loopback address, as a thin front on the API. docs/workbench.md describes it."""
