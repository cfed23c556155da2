"""Import paths of release 0.1 that other programs rely on."""
