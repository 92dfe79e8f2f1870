"""linefield."""
