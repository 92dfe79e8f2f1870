"""Reference values that share no code with the solver."""
