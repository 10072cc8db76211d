"""Test definitions, and the search for their steps among the messages of a capture."""
