"""For every certification test, runs that must not pass, written from the manuals and not from the definitions."""
