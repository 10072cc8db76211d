"""The business layer: what the exchange does with each request."""
