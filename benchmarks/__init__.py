"""Search quality and speed, measured. See docs/benchmarks.md."""
