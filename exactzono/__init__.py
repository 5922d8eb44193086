"""Exact and certified volumes of zonotopes and of reachable and controllable regions."""
