"""How large a problem may be. Past these comes a refusal, not an exhausted machine."""

from dcsptool.errors import InputError

MAX_VARIABLES = 2_000_000
MAX_CONSTRAINTS = 10_000_000
MAX_DOMAIN_SIZE = 1_000_000
MAX_LISTED_VALUES = 10_000_000  # over all distinct domains
MAX_TABLE_CELLS = 50_000_000  # values in the rows of all distinct tables
MAX_TABULATED = 4_000_000  # tuples of one constraint that has to be listed
MAX_USES = 30_000_000  # variables and terms in all the constraints of a file, with short forms spelled out
MAX_FILE_BYTES = 256 * 2**20  # after decompression
MAX_XML_ELEMENTS = 3_000_000
MAX_ALIAS_EXPANSION = 5_000_000
MAX_NESTING = 100
MAX_FORMULA_SIZE = 500_000
MAX_INTEGER = 2**53  # kernels compute in doubles, which are exact up to here


def require_at_most(count: float, limit: int, things: str) -> None:
    if count > limit:
        amount = f"{int(count):,}" if count < 10**18 else "over 10^18"
        raise InputError(f"{amount} {things} are too many; the limit is {limit:,}")
