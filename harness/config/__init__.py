"""The keys of a study, and the Hydra app that composes them."""
