"""Speed, memory and quality, measured through the `harness` command. See docs/benchmarks.md."""
