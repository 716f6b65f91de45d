"""Our own exceptions."""


class InputError(ValueError):
    """Bad or oversized input. The message names the cause and is fit to show as it is."""


class RouteError(RuntimeError):
    """A walk that does not answer its problem: a fault in a solver, never in the input."""


class TimeUpError(Exception):
    """Leaves a method from deep inside. The search keeps what it has been offered."""
