"""From "it does not fit" to what to do about it. Every answer is held against the ordinary checker."""
