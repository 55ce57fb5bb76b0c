"""The record of a study: `trials.sqlite`, and the table that is read from it."""
