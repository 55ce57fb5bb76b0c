"""Hydra configs: tasks, experiments, obstacle layouts and executors."""
