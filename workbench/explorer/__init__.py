"""Widgets for a notebook. They show the true graph, so nothing in them is private."""

from workbench.explorer.online import OnlineExplorer
from workbench.explorer.releases import ReleaseExplorer

__all__ = ["OnlineExplorer", "ReleaseExplorer"]
