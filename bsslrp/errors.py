"""The failures that users are told about, each with its exit status."""


class BsslrpError(Exception):
    """A failure whose message is meant for the user."""

    exit_status = 1


class InputError(BsslrpError, ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""

    exit_status = 2


class NoPlanError(BsslrpError):
    """There is no plan to return."""

    exit_status = 3


class InfeasibleError(NoPlanError):
    """A sound test shows that no plan can exist."""


class NoneFoundError(NoPlanError):
    """A plan may exist, but none was found in time."""
