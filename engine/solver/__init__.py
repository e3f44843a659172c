"""The one MILP of the feasible set, and what it decides. This is the only room that knows PuLP."""
