"""Exact checks of the identities that exactzono relies on. README.md lists them."""
