"""Reading numbers, and the arithmetics that the methods run on."""
