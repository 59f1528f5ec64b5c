"""The exceptions that callers tell apart from other bad input."""


class Declined(ValueError):
    """The input is valid but outside what a method handles. The message names an alternative.

    A sweep records it as a row with a reason, where any other exception is a failed trial.
    """
