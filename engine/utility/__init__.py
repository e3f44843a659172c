"""From the outcomes' losses to one number: goals, targets, limits and the decision maker's trade-offs."""
