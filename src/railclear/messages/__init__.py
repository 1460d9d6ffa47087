"""What the program says: keys with parameters, which become words only at output. See `wording.py`."""

from railclear.messages.message import Message, say
from railclear.messages.wording import Voice, speaking

__all__ = ["Message", "Voice", "say", "speaking"]
