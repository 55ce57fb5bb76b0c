"""From a config to stored trials: planning, running and summing up."""
