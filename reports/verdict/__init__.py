"""A result as text, JSON and JUnit, and the sentences that they share with the HTML page."""
