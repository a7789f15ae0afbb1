"""Recognizes the names of columns that hold ids or row numbers."""

import re

_UNITS = "subject|subj|sub|patient|participant|person|case|record|row|obs|observation|sample|animal|unit|serial"
_IDENTIFIER = re.compile(
    rf"(.* )?id( .*)?|(({_UNITS}|p|s|user) ?id)|({_UNITS}) ?(no|nr|num|number|names?|code)?"
    r"|no|nr|number|index|idx|identifier|unnamed 0|level 0|#"
)


def _words(name: str) -> str:
    """
    >>> _words("PatientID"), _words("subject_no."), _words("lipid")
    ('patient id', 'subject no', 'lipid')
    """
    return " ".join(re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def is_identifier_name(name: str) -> bool:
    return _IDENTIFIER.fullmatch(_words(name)) is not None
