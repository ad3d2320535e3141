"""Remarks above or below a table in which the exporting system names its zone, or admits to a cut."""

import re
from collections.abc import Iterable, Sequence

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.values.time_spellings import zone_named
from sasoc_schemas.spelling import fold, tidy

TAIL_ROWS = 5  # a remark is looked for this far from the end

# English, Spanish, Portuguese, French, German, Italian and Dutch.
_SUBJECT = re.compile(
    r"export|esporta|\b(report|results?|rows|records|data|output|items|issues|tickets|filas|registros|"
    r"resultados|linhas|lignes|résultats|données|zeilen|daten\w*|ergebnis\w*|righe|risultati|rijen)\b"
)
_CUT = re.compile(
    r"stopped|trunca|exceed|excessive|incomplete|omitted|too (many|large)|limited to|only the first|"
    r"(limit|maximum)\b.*\breached|reached\b.*\b(limit|maximum)|"
    r"detuvo|detenid|excesiv|excessiv|interromp|interrott|tronqu|troncat|arrêté|dépass|"
    r"abgebrochen|abgeschnitten|gestoppt|angehalten|überschritten|unvollständig|afgebroken|gestopt|afgekapt"
)
# A report's title may speak of the tickets in it: "Tickets that exceeded their target".
_OF_TICKETS = re.compile(
    r"\b(sla|target|due|deadline)s?\b|(tickets|issues|items)( \w+){0,2} (exceed|stopped)"
)
_PERIOD = re.compile(r"\b(week|day|semana|semaine|woche|kw|settimana) $")
_NUMBER = r"(\d{1,3}(?:[,. ]\d{3}){1,3}|\d{1,12})"
_PART = re.compile(
    rf"(?<![\d.,]){_NUMBER} (?:[^\W\d]+ )?(?:of|out of|de|sur|von|di|van) {_NUMBER}(?![\d/:-])"
)
_PAGE = re.compile(r"\b(page|p[aá]gina|seite)\b")
_OFFSET = re.compile(r"\b(utc|gmt) ?[+-][\d:]+")  # which holds for one season, and so names no zone
_ZONE = re.compile(
    r"(time ?zone|times (are )?(shown )?in|zona horaria|fuso (horário|orario)|fuseau horaire|"
    r"zeitzone|tijdzone)\b(?P<rest>.*)"
)


def zone_remarked(rows: Iterable[Sequence[str]]) -> str | None:
    """The zone of a remark such as "Timezone: Europe/Berlin" or "Time zone: (UTC+01:00) Amsterdam"."""
    for cells in rows:
        if len(cells) - cells.count("") > 2:
            continue
        texts = [_OFFSET.sub("", fold(cell[:300])) for cell in cells if cell]
        is_request = len(texts) > 1 and any(re.search(r"\d:\d\d", text) for text in texts)
        if not is_request and (remark := _ZONE.search(" ".join(texts))):
            for zone in filter(None, map(zone_named, re.findall(r"\w[\w/ -]*", remark["rest"]))):
                if "/" in zone.key or zone.key == "UTC":  # "EST" has no summer time
                    return zone.key
    return None


def refuse_admitted_cut(
    name: str, above: Iterable[tuple[int, Sequence[str]]], below: Iterable[tuple[int, Sequence[str]]]
) -> None:
    """Of the numbered rows above the header, and the last few."""
    for rows, is_title in ((above, True), (below, False)):
        for line, cells in rows:
            filled = [cell for cell in cells if cell.strip()]
            # A comma in the remark splits it, in a text file. A request's row has a time in it.
            remark = ", ".join(filled)[:300]
            is_remark = len(filled) == 1 or (len(filled) <= 3 and not re.search(r"\d:\d\d", remark))
            if is_remark and _admits_cut(fold(remark), is_title):
                raise cut_short(name, line, remark)


def cut_short(name: str, line: int, remark: str) -> InputError:
    shown = "".join(filter(str.isprintable, tidy(remark)))[:120]
    return InputError(
        f'{name}, line {line}: the export was cut short, as it says itself: "{shown}"; export it as CSV, '
        "or in shorter periods, one file each. If other files hold the rest, delete this line"
    )


def _admits_cut(remark: str, is_title: bool) -> bool:
    if _SUBJECT.search(remark) and _CUT.search(remark) and not (is_title and _OF_TICKETS.search(remark)):
        return True
    part = _PART.search(remark)
    if part is None or _PERIOD.search(remark[: part.start()]):
        return False
    shown, total = (int(re.sub(r"\D", "", number)) for number in part.groups())
    if _PAGE.search(remark):  # a printed report has "page 1 of 9" on top, and all nine below
        return shown < total and not is_title
    # "3 de 2026" is part of a date, and a page of records is seldom under 20.
    return 20 <= shown < total and (shown % 5 == 0 or shown > 999)
