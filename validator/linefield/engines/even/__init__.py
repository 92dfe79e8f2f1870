"""Corona that is spread evenly along an endless, uniform line."""
