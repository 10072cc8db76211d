"""The result as text, JSON, HTML and JUnit, and messages as tables."""
