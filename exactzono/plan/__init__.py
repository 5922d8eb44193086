"""Which method runs, why it is valid, and what it will cost."""
