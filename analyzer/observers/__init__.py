"""Observers of the tracker that summarise traffic or cut a part out of it."""
