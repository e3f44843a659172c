"""What a study has found: the recommendation, predictions and data for plots."""
