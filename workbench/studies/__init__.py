"""One module a notebook: its settings in each profile, and the measurements that it asks for."""
