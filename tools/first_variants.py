"""Thins a compilation database for clang-tidy, and drops the options that only GCC knows.

It keeps one command for each file, preferring the 2D AVX2 variant, and one more if the file has mixed precision.
"""

import json
import re
import sys
from pathlib import Path


def main(database: Path) -> None:
    entries = json.loads(database.read_text())
    preferred = ("euler_2d", "double_avx2", "mixed_avx2")
    entries.sort(key=lambda entry: sum(word in entry["command"] for word in preferred))
    kept = {(entry["file"], "MIXED_PRECISION=1" in entry["command"]): entry for entry in entries}
    for entry in kept.values():
        entry["command"] = re.sub(r" -fsched\S*", "", entry["command"])
    database.write_text(json.dumps(list(kept.values())))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
