"""When two spellings are one name."""

import unicodedata

# The fields whose values match however they are spelt, and that take aliases.
LOOSE_FIELDS = ("manufacturer", "grade", "operator", "product")

_LOOK_ALIKES = str.maketrans("АВЕЁКМНОРСТУХІЇ", "ABEEKMHOPCTYXII")


def match_key(name: str) -> str:
    """What is left without case, spacing, punctuation and the Latin or Cyrillic form of a letter."""
    folded = unicodedata.normalize("NFKC", name).upper().translate(_LOOK_ALIKES)
    return "".join(filter(str.isalnum, folded)) or folded
