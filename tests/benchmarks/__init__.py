"""Benchmarks of Farlight through its socket, beside other renderers. `scripts/benchmark` runs them."""
