"""File names for figures, whose subjects hold names that users chose."""

import hashlib
import re
import unicodedata
from collections import Counter

# With its mark and suffix a name stays under the 143 bytes that the strictest file system takes.
_MOST_BYTES = 120


def file_names(subjects: list[str]) -> list[str]:
    """Give each subject a name of its own, also on a file system that ignores case.

    A name that is too long, or would be shared, ends in a mark that is made from its subject.
    """
    plain = [re.sub(r"[^\w.-]", "_", subject) for subject in subjects]
    counts = Counter(map(_as_a_file_system_sees, plain))
    names = []
    for subject, name in zip(subjects, plain, strict=True):
        if counts[_as_a_file_system_sees(name)] > 1 or len(name.encode()) > _MOST_BYTES:
            mark = hashlib.sha256(subject.encode()).hexdigest()[:10]
            name = f"{name.encode()[:_MOST_BYTES].decode(errors='ignore')}-{mark}"
        names.append(name)
    return names


def _as_a_file_system_sees(name: str) -> str:
    return unicodedata.normalize("NFKD", name).upper().casefold()
