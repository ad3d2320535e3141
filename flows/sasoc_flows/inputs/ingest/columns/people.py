"""Finds the columns that name the desk's people, mapped or not."""

from collections.abc import Sequence

from sasoc_flows.inputs.ingest.columns.words import SIGNS, says

_MEMBER = r"^(member|extension|users?( name)?)$|(answered|closed|handled) by"  # a phone system's words
_ABOUT_THEM = r"skill|level|tier|stat(e|us)|type|role|language|rating|note|queue"


def places_of_people(header: Sequence[str]) -> list[int]:
    return [
        place
        for place, name in enumerate(header)
        if (SIGNS["agent"].rank(name) is not None or says(_MEMBER, name)) and not says(_ABOUT_THEM, name)
    ]
