"""The exceptions that callers tell apart from other bad input."""


class Declined(ValueError):
    """The input is valid but outside what a method handles. The message names an alternative.

    A sweep records it as a row with a reason, where any other exception is a failed trial.

    Examples
    --------
    >>> import workbench as wb
    >>> try:
    ...     wb.online(wb.load_graph("karate"), epsilon=5, calibration="paper")
    ... except wb.Declined:
    ...     print("the printed constants need epsilon <= 1")
    the printed constants need epsilon <= 1
    """
