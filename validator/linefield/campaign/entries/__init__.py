"""From the patterns and the log of a campaign to one entry for each file."""
