"""Model against measurement, and level against limit: numbers in, findings out."""
