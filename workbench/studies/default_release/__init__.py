"""The default release on graphs that did not set its constants."""
