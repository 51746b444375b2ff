"""Messages for a reader of a page, who may never have seen the command line."""

import re

_FOR_THE_OPERATOR = re.compile(r"(^|[\s(])(--[a-z]|-o\b)|`geotool |`\w+ --")
_SENTENCE_END = re.compile(r"(?<=[^A-Z.]\.)(?<!e\.i\.r\.p\.)\s+")


def for_page(text: str) -> str:
    """Without the clauses that advise an option. It is empty if nothing else is left."""
    kept = []
    for sentence in _SENTENCE_END.split(text):
        clauses = re.split(r"(?<=[;:]) (?=--|`|give|use|see)", sentence)
        plain = [clause for clause in clauses if not _FOR_THE_OPERATOR.search(clause)]
        if plain and plain[0] == clauses[0]:
            kept.append(re.sub(r"[;:]$", ".", " ".join(plain)))
    return re.sub(r"`([^`]+)`", r"“\1”", " ".join(kept))
