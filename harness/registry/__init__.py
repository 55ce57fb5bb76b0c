"""Finding plugins, and reading their parameters and the identity of their code."""
