"""The files of statistics programs, which are refused with the line that saves them as CSV."""

import re
from pathlib import PurePath

from emstudio.errors import InputError

_FORMATS = (
    (
        "an R workspace",
        rb"RD[ABX][23]\n",
        (".rdata", ".rda"),
        'for (name in load("{name}")) '
        'try(write.csv(get(name), paste0(name, ".csv"), row.names = FALSE))',
    ),
    (
        "an R file",
        rb"[BX]\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n",
        (".rds",),
        'write.csv(readRDS("{name}"), "data.csv", row.names = FALSE)',
    ),
    (
        "an SPSS file",
        rb"\$FL[23]|(?s:.{0,400})SPSS PORT FILE",
        (".sav", ".zsav", ".por"),
        "SAVE TRANSLATE /OUTFILE='data.csv' /TYPE=CSV /FIELDNAMES.",
    ),
    (
        "a Stata file",
        rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0",
        (".dta",),
        'export delimited using "data.csv"',
    ),
    (
        "a MATLAB file of version 7.3",
        rb"MATLAB \d\.\d MAT-file",
        (".mat",),
        "writematrix(X, 'data.csv') for a matrix X, or writetable(T, 'data.csv') for a table T",
    ),
)


def refuse_foreign(name: str, raw: bytes) -> None:
    """The name alone does not count, since plain text is also saved as .dta or .mat."""
    is_binary = b"\0\0" in raw[:1000]
    for what, signature, suffixes, line in _FORMATS:
        if re.match(signature, raw[:1000]) or (
            is_binary and PurePath(name).suffix.lower() in suffixes
        ):
            raise InputError(
                f"This is {what}. Save it as CSV in that program, with: {line.format(name=name)}"
            )
