"""Columns that say which rows do not count, such as the status of an order that was cancelled."""

from bsslrp.formats.faults import listed
from bsslrp.formats.tables.cells import is_nothing, switch_of
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import terms_in, vocabulary, words_of
from bsslrp.formats.tables.questions import skipping
from bsslrp.formats.tables.schema import is_harmless
from bsslrp.formats.tables.table import Table

_STATES = vocabulary(
    void="cancel cancelled canceled cancellation cancelado cancelada anulado anulada storniert annule void "
    "voided deleted removed rejected declined refunded withdrawn duplicate onhold hold suspended inactive "
    "inactivo disabled excluded exclude retired decommissioned scrapped outofservice inrepair",
    live="open new confirmed accepted approved pending planned scheduled ready released picked packed "
    "shipped "
    "dispatched intransit delivered completed complete done fulfilled processing paid invoiced active "
    "enabled "
    "include included available inservice ok activo abierto confirmado pendiente entregado",
)
_GATES = {"active", "enabled", "include", "included", "activo", "available"}
_STATUS = ("status", "estado", "estatus", "stage")
_LONGEST_STATE = 4  # words; a longer text is a remark


def ask_about_status(table: Table, position: int) -> bool:
    """Ask whether to leave out the rows that a column marks. Say whether it is such a column."""
    title, reading = table.titles[position], table.reading
    if not title or reading.named(title, table.schema):
        return False
    values = [as_text(cell) for cell in dict.fromkeys(table.cells(position)) if not is_nothing(cell)]
    if void := _void_values(table, title, values):
        answers = [skipping(title, value) for value in void]
        text = f"should the rows with {listed(void)} be left out? If so, give {reading.spelt(*answers)}"
        table.ask(position, f"{text}; if not, {reading.to_ignore(title)}", *answers)
    elif len(values) > 1 and _is_open_status(table, position) and (unknown := _unknown_states(values)):
        advice = reading.spelt(skipping(title, unknown[0]))
        table.ask(position, f"do the rows with {listed(unknown)} count? {advice} leaves some out")
    return position in table.questioned


def _void_values(table: Table, title: str, values: list[str]) -> list[str]:
    """The cells that say so themselves, or a yes under "cancelled", or a no under "active"."""
    if all(switch_of(value) is not None for value in values):
        marks_void = "void" in terms_in(title, _STATES)
        is_gate = not _GATES.isdisjoint(table.schema.words(title))
        return [value for value in values if (marks_void or is_gate) and switch_of(value) == marks_void]
    is_label = table.schema.name_of(title) in ("id", "name") or is_harmless(title)
    return [value for value in values if _is_void(value, is_label)]


def _unknown_states(values: list[str]) -> list[str]:
    return [value for value in values if not any(terms_in(value, _STATES))]


def _is_open_status(table: Table, position: int) -> bool:
    """Whether a column is the status of the rows themselves, and the user has said nothing of it."""
    title, fillers = table.titles[position], (*table.schema.fillers, "of", "code")
    is_status = "".join(word for word in table.schema.words(title) if word not in fillers) in _STATUS
    return is_status and position not in table.columns.values() and not table.reading.skipped(title)


def _is_void(value: str, is_label: bool) -> bool:
    """A name or a remark counts only if it says nothing else."""
    words = words_of(value[:80])
    if is_label or len(words) > _LONGEST_STATE:
        return _STATES.get("".join(words)) == "void"
    return "void" in terms_in(value, _STATES)
