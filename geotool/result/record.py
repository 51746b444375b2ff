"""What makes a result a record: when it was made, from what, and how to repeat it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputFile:
    role: str  # the argument that named it
    name: str  # without its folder
    sha256: str | None  # None for a table that was given in memory


@dataclass(frozen=True)
class Record:
    made_utc: str
    version: str
    command: str  # to be run in a folder that holds the inputs
    inputs: tuple[InputFile, ...] = ()
    settings: tuple[tuple[str, str, str], ...] = ()  # those that differ: the name, the value, and the default
    limits: tuple[str, ...] = ()  # what is not modelled or not confirmed
