"""How large an input may be. Each limit is far above real use, and is tested before the costly work."""

MEGABYTE = 1_000_000

MAX_SITES = 50_000
MAX_MATRIX_SITES = 5_000
MAX_DAYS = 10_000
MAX_ORDERS = 1_000_000  # on all days together; a year of 2,000 orders a day has 732,000
MAX_NUMBER = 1e15  # sums of such numbers stay finite

MAX_BYTES = 200 * MEGABYTE  # a file that may hold a matrix
MAX_TABLE_BYTES = 50 * MEGABYTE  # a file of sites alone
MAX_CONFIG_BYTES = 1 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE  # all parts of a workbook
MAX_LINE_LENGTH = 4 * MEGABYTE  # not for JSON, which is often one line
MAX_JSON_BRACKETS = 300_000  # lists and objects in one file
MAX_COLUMNS = 16_384  # as in Excel
