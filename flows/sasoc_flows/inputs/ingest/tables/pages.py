"""Replies of an API come a page at a time. Each says whether more follow, or how many records there are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import Page, header_key

_MORE = re.compile(r"(has)?(more(records|rows|results|pages)?|next(page)?)")
_LAST = re.compile(r"(is)?last(page)?|endofstream|done")
_NEXT = re.compile(
    r"(odata)?next(page|records)?(link|url|uri|token|cursor|offset)?|after(url|cursor)?|continuationtoken"
)
_TOTAL = re.compile(r"(odata)?count|total(count|size|results|entries|elements|records|items|rows|hits)?")
_OFFSET = re.compile(r"startat|offset|skip")
_PAGE = re.compile(r"(current)?page(number)?")
_PAGES = re.compile(r"(total|num)?pages|pagecount|lastpage")
_DRIFT = 0.02  # a total moves a little while the pages are being fetched


def page_of(name: str, reply: Mapping[str, Any], records: Sequence[Any]) -> Page | None:
    """From the keys beside a reply's records, nested ones named with dots. None if they say nothing."""
    values = [(header_key(key.rpartition(".")[2]), value) for key, value in reply.items()]
    values += [("next", True) for key, value in reply.items() if ".next." in key and value]

    def flag(pattern: re.Pattern[str]) -> bool | None:
        return next((v for key, v in values if isinstance(v, bool) and pattern.fullmatch(key)), None)

    def number(pattern: re.Pattern[str]) -> int | None:
        texts = (str(value) for key, value in values if pattern.fullmatch(key))
        return max((int(text) for text in texts if re.fullmatch(r"[0-9]{1,12}", text)), default=None)

    total, offset, page, pages = map(number, (_TOTAL, _OFFSET, _PAGE, _PAGES))
    links = [value for key, value in values if _NEXT.fullmatch(key)]
    # A cursor may be given even on the last page, so a plain yes or no comes first.
    if (is_last := flag(_LAST)) is not None:
        has_next = not is_last
    elif (more := flag(_MORE)) is not None:
        has_next = more
    elif links:
        has_next = any(links)
    elif page is not None and pages is not None:
        has_next = max(page, 1) < pages and (total is None or max(page, 1) * len(records) < total)
    elif total is not None:
        has_next = offset is not None and offset + len(records) < total
    else:
        return None
    return Page(name, repr(records[:1]), len(records), total, has_next and bool(records))


def refuse_missing_pages(pages: Sequence[Page]) -> None:
    """Pages are whole only together, whichever files they are in."""
    distinct = {(page.first_record, page.total): page for page in pages}
    for listing in _listings(list(distinct.values())):
        held = sum(page.records for page in listing)
        total = min(page.total or 0 for page in listing)
        if held < total * (1 - _DRIFT / 2):
            cause = f"the logs hold {held:,} of the {total:,} records that this reply counts"
        elif all(page.has_next for page in listing):
            cause = "this reply points to a next page, and no file holds the last one"
        else:
            continue
        raise InputError(
            f"{listing[-1].file}: pages are missing: {cause}; save every page in one folder and name that "
            "folder, or let `sasoc pull` fetch them"
        )


def _listings(pages: list[Page]) -> Iterator[list[Page]]:
    """Pages that state about the same total answer the same query."""
    # Some replies count only their own records.
    counted = [page for page in pages if page.total and page.total > page.records]
    if others := [page for page in pages if page not in counted]:
        yield others
    listing: list[Page] = []
    for page in sorted(counted, key=lambda page: page.total or 0):
        if listing and (page.total or 0) > (listing[-1].total or 0) * (1 + _DRIFT):
            yield listing
            listing = []
        listing.append(page)
    if listing:
        yield listing
