"""Pictures of results, the replay of a carving, and charts of the paper's claims."""

from .plotting import plot
from .replaying import MessageReplay, Replay, replay

__all__ = ["MessageReplay", "Replay", "plot", "replay"]
