"""The benchmarks behind the published figures. Each measures all its sides in one run."""
