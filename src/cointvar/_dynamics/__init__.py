"""A VAR as a process: its parameters, representation, simulation and bootstrap intervals."""
