"""How a caller ends a long search, since the engine has no clock."""


class Stop:
    """Set it from any thread, and the search returns the best it has.

    For a deadline: `threading.Timer(seconds, stop.set).start()`.
    """

    def __init__(self) -> None:
        # A plain byte, so that compiled loops can poll it without the GIL.
        self.flag = bytearray(1)

    def set(self) -> None:
        self.flag[0] = 1

    def is_set(self) -> bool:
        return bool(self.flag[0])
