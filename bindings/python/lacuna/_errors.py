"""What the command reports by its exit status and on standard error."""


class LacunaError(Exception):
    """The work failed. `status` is the command's exit status."""

    __module__ = "lacuna"
    status = 1


class InputError(LacunaError, ValueError):
    """The arguments, the spec or the data are wrong."""

    __module__ = "lacuna"
    status = 2


class UnanalysableError(LacunaError):
    """The data cannot support the analysis."""

    __module__ = "lacuna"
    status = 3


class PluginError(LacunaError):
    """A plugin failed."""

    __module__ = "lacuna"
    status = 4


class LacunaWarning(UserWarning):
    """Something bears on the numbers, or one of several responses or fits failed."""

    __module__ = "lacuna"


def error_for(status: int, message: str) -> LacunaError:
    kinds = {kind.status: kind for kind in (InputError, UnanalysableError, PluginError)}
    return kinds.get(status, LacunaError)(message)
