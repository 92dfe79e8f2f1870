"""One module a ground. Each owns its reflected field and its accuracy."""
