"""What blocks, zones and given clusters share: contraction, colours and trees."""

from .coloring import color_clusters

__all__ = ["color_clusters"]
