"""What judges find, and whether cellweld's warnings account for it: each loss needs one warning that names
it, and each warning needs a loss."""

import re
from dataclasses import dataclass

# The words by which a warning names each kind of loss. A finding of any other kind is a fault.
WORDS = {
    "attributes": r"^attributes$",
    "ids": r"^ids$",
    "object types": r"^object types$",
    "LoDs": r"^LoDs$",
    "reference system": r"^reference system$|sequence has no place",
    "solids": r"^solids$|has no solids",
    "whole faces": r"(was|were) cut into triangles",
    "lines": r"edges? that bounds? no face",
    "points": r"(vertex that lies|vertices that lie) on no edge",
    "features without geometry": r"(has|have) no geometry",
    "digits": r"32-bit floats|15 digits",
    "field name": r"renamed",
    "field type": r"lacks the types? of|no one type",
    "blanks": r"takes for padding",
    "the end of a text": r"too long for the format",
    "formula": r"apostrophe in front",
    "one file": r"files of their own",
    "sides": r"several faces on one side",
}


@dataclass(frozen=True)
class Finding:
    kind: str
    detail: str
    field: str | None = None  # which the warning has to name
    may_be_silent: bool = False  # the format's own way to hold the thing, or part of another loss


def claims_in(warning: str) -> list[str]:
    listing = re.fullmatch(r"left out what .* cannot hold: (.*)", warning)
    return listing[1].split(", ") if listing else [warning]


def accounts_for(claim: str, finding: Finding) -> bool:
    if finding.kind not in WORDS or not re.search(WORDS[finding.kind], claim):
        return False
    return finding.field is None or finding.field in claim.partition(": ")[2]


def names_other_fields(claim: str, losses: list[Finding]) -> bool:
    rest = claim.partition(": ")[2]
    for field in sorted({loss.field for loss in losses}, key=len, reverse=True):
        rest = rest.replace(field, "", 1)
    return bool(rest.strip(", "))


def complaints_about(findings: list[Finding], warnings: list[str]) -> list[str]:
    claims = [claim for warning in warnings for claim in claims_in(warning)]
    complaints = []
    for finding in findings:
        count = sum(accounts_for(claim, finding) for claim in claims)
        if finding.kind not in WORDS:
            complaints.append(f"wrong {finding.kind}: {finding.detail}")
        elif count == 0 and not finding.may_be_silent:
            complaints.append(f"silent loss of {finding.kind}: {finding.detail}")
        elif count > 1:
            complaints.append(f"{count} warnings for one loss of {finding.kind}: {finding.detail}")
    for claim in claims:
        losses = [finding for finding in findings if accounts_for(claim, finding)]
        if not losses:
            complaints.append(f"warning without a loss: {claim}")
        elif all(loss.field for loss in losses) and names_other_fields(claim, losses):
            complaints.append(f"warning that names a sound field: {claim}")
    return list(dict.fromkeys(complaints))
