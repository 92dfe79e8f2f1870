"""Array functions: a scenario goes in, its field comes out."""
