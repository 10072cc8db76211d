"""The protocol rules, the certification tests and the profile, which together produce one result."""
