"""The diagnosis on bugs that were written without sight of it: `python -m benchmarks.blind`."""
