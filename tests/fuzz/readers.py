"""Fuzzes the readers of logs with Atheris. It is no part of the test suite:

    python tests/fuzz/readers.py CORPUS_FOLDER -max_total_time=600

Whatever the bytes, a log must be read, or refused with an InputError; and every row must be accounted for.
The first byte of an input chooses the configuration. An empty corpus is seeded with a small log of each form.
"""

import gzip
import io
import json
import sys
import tempfile
import zipfile
import zlib
from datetime import date
from pathlib import Path

import atheris
import xlsxwriter

with atheris.instrument_imports(include=["sasoc_flows", "sasoc_schemas"], enable_loader_override=False):
    from sasoc_flows.errors import InputError
    from sasoc_flows.inputs.configuration import parse_config
    from sasoc_flows.inputs.ingest import limits, read_requests
    from sasoc_flows.inputs.ingest.exports import read_exports

_AS_OF = date(2026, 4, 6)
_AGENT = "Zenobia"
_HEADER = ["id", "opened_at", "system", "effort_minutes", "began", "ended", "how", "who", "state", "at", "n"]
_OUTCOMES = 'resolved_at = "ended", outcome = "how", agent = "who"'
_SETTINGS = (
    "",
    f'columns = {{ {_OUTCOMES}, started_at = "began", hold = "n" }}',
    f'columns = {{ {_OUTCOMES}, state = "state", updated_at = "at" }}\nhand_offs = true',
    f'columns = {{ {_OUTCOMES}, wait = "n" }}\neffort_rows = "sum"',
    'columns = { count = "n" }',
)
_DESK = """
[systems.unix]
shifts = [{ name = "day", days = "Mon-Fri", start = "08:00", end = "18:00" }]
slas = [{ target = 0.9, within = "8h" }]
"""


def _rows(count: int) -> list[list[str]]:
    spellings = ("2026-03-{:02} {:02}:{:02}", "{}/Mar/26 {}:{:02} AM", "{}.3.2026 {}:{:02} (Europe/Berlin)")
    rows = [_HEADER]
    for row in range(count):
        opened, began, ended = (spellings[row % 3].format(13 + row // 2 % 15, 9, at) for at in (0, 10, 30))
        team, state = ("unix", "net", "unix")[row % 3], ("open", "on_hold", "resolved")[row % 3]
        effort = ("12", "1h 5m", "0:10:00", "7.5")[row % 4]
        how = "handled" if row % 5 else "abandoned"
        rows.append([f"T{row // 2}", opened, team, effort, began, ended, how, _AGENT, state, began, str(row)])
    return rows


def _seeds() -> list[bytes]:
    rows = _rows(6)
    text = "\n".join(map(",".join, rows))
    records = [dict(zip(_HEADER, row, strict=True)) for row in rows[1:]]
    cells = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    workbook, archive = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(workbook, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("log.csv", text)
    return [
        text.encode(),
        "\n".join(map(";".join, _rows(44))).encode("utf-16"),
        gzip.compress(text.encode()),
        json.dumps({"tickets": records, "count": len(records), "next_page": None}).encode(),
        "\n".join(map(json.dumps, records)).encode(),
        f"<html><body><table>{cells}</table></body></html>".encode(),
        workbook.getvalue(),
        archive.getvalue(),
    ]


def main() -> None:
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    if not any(corpus.iterdir()):
        for number, seed in enumerate(_seeds()):
            for setting in range(len(_SETTINGS)):
                (corpus / f"seed-{number}-{setting}").write_bytes(bytes([setting]) + seed)
    limits.MAX_ROWS = 100_000  # totals of millions are read correctly, but slowly
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        texts = [f'[logs]\npaths = "log"\nmax_rejected = 1\n{each}\n{_DESK}' for each in _SETTINGS]
        configs = [parse_config(text, log.with_name("sasoc.toml")) for text in texts]

        def read(data: bytes) -> None:
            log.write_bytes(data[1:])
            config = configs[sum(data[:1]) % len(configs)]
            try:
                if zlib.crc32(data) % 3:  # the later steps take most of the time
                    read_exports(config)
                    return
                result = read_requests(config, _AS_OF)
            except InputError:
                return
            assert sum(result.intake.rows.values()) == sum(file.rows for file in result.intake.files)

        atheris.Setup(sys.argv, read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
