"""The most that is read. Each limit is far above a real desk's use, and stops a wrong file early."""

MAX_FILE_BYTES = 2 * 2**30  # on disk, and again once unpacked
MAX_DOCUMENT_BYTES = 2**30  # unpacked, of a workbook or a JSON array, which are read whole
MAX_PACKING = 200  # times an archive's own size; real logs unpack to some 5 to 30 times
SMALL_ENOUGH_BYTES = 2**28  # to be unpacked however tightly it is packed
MAX_SHEET_CELLS = 100_000_000  # of the rectangle that holds a sheet's cells
MAX_SPARSENESS = 30  # cells of that rectangle for each value, once empty rows and columns are left out
SMALL_ENOUGH_CELLS = 10_000_000  # to be read however few of them hold a value
MAX_ROWS = 10_000_000  # of all files together
MAX_LINE_CHARACTERS = 10_000_000
MAX_CELL_CHARACTERS = 1_000_000  # in a text file
MAX_VALUE_CHARACTERS = 1_000  # in a column that is read
MAX_CUSTOMERS = 1_000  # of one system
MAX_EFFORT_MINUTES = 2_000 * 60  # a working year
LONGEST_CALL_MINUTES = 120  # past this, a line or a chat was left open
MAX_SQL_SECONDS = 120  # of a query on one file
MAX_SQL_BYTES = 2 * 2**30
