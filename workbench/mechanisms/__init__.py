"""Release mechanisms. Each is a plain function with the signature in `interface.Mechanism`."""
