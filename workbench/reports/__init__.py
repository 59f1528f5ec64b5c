"""Tables for people: Markdown and LaTeX."""
