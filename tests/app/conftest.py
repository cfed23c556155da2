from workbench_fixtures import chromium, emptied, served, workbench  # noqa: F401
