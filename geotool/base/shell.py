"""One spelling of a command's words that cmd, PowerShell and a POSIX shell all hand on unchanged.

Double quotes are all that they share, and each still acts on some characters between them. Those are written by their
Unicode number, as {U+0025} for the percent sign, and the command line turns them back.
"""

import re

_ACTED_ON = '"$`!%“”„' + "".join(map(chr, range(1, 32)))  # PowerShell takes curly quotes for straight ones
_NUMBERS = {character: f"{{U+{ord(character):04X}}}" for character in _ACTED_ON + "\\{"}
_CHARACTERS = {number: character for character, number in _NUMBERS.items()}
_NUMBER = re.compile("|".join(map(re.escape, _CHARACTERS)))
# A backslash acts only before another or the closing quote. A brace would only be misread where a number follows.
_UNSAFE = re.compile(rf"[{_ACTED_ON}]|\\(?=\\|\Z)|(?={_NUMBER.pattern})\{{")
# PowerShell cuts a bare -a.b in two, and zsh expands =a.
_PLAIN = re.compile(r"(?!=|-[^\d-])[\w.=+:/-]+")


def in_quotes(word: str) -> str:
    return '"' + _UNSAFE.sub(lambda found: _NUMBERS[found[0]], word) + '"'


def spelt(word: str) -> str:
    """Return a word as it is to be typed: bare if it can be, and else in quotes."""
    return word if _PLAIN.fullmatch(word) else in_quotes(word)


def restored(word: str) -> str:
    """Return the word that was meant, from what a shell handed on."""
    return _NUMBER.sub(lambda found: _CHARACTERS[found[0]], word)
