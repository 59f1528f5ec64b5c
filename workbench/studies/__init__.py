"""One folder a notebook: its settings in each profile, its trials, its tables and its figures."""
