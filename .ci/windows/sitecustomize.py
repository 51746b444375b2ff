"""Python loads this at its start under Wine, to get round two things that Wine 8 lacks."""

import _winapi
import errno
import os

_PRIVILEGE_NOT_HELD = 1314


def _refuse_link(*_, **__):
    """Answer as Windows answers most users. Wine would report success, and make nothing."""
    raise OSError(errno.EINVAL, "A required privilege is not held", None, _PRIVILEGE_NOT_HELD)


os.symlink = _refuse_link
del _winapi.CopyFile2  # shutil.copy2 would abort in it
