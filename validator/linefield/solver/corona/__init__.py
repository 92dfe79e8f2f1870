"""What is known of even corona besides its field: how sure its level is, and what must be said of it."""
