"""The MILP of the feasible set, and the checks of a definition that need it. This is the only room that knows PuLP."""
