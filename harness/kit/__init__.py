"""For the author of a plugin: a package to start from, and the conformance checks."""
