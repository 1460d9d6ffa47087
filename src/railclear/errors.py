"""The one error that users can cause."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the way out."""

    def __init__(self, message: str, code: str = "unusable-input") -> None:
        super().__init__(message)
        self.code = code
