"""Plans a campaign with the budget and the fit that will judge it."""
