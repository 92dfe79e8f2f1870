"""The checks, the gate, baselines and other solvers."""
