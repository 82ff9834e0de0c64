"""Columns that say which rows do not count, such as the status of an order that was cancelled."""

from bsslrp.formats.faults import listed
from bsslrp.formats.tables.cells import is_nothing, switch_of
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import terms_in, vocabulary, words_of
from bsslrp.formats.tables.questions import ignoring, skipping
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
_STATUS = vocabulary(status="status estado estatus stage")
_LONGEST_STATE = 4  # words; a longer text is a remark


def ask_about_status(table: Table, position: int) -> bool:
    """Ask whether to leave out the rows that a column marks. Say whether it is such a column."""
    title = table.titles[position]
    values = [as_text(cell) for cell in dict.fromkeys(table.cells(position)) if not is_nothing(cell)]
    if not title or table.reading.named(title, table.schema):
        return False
    states = set(terms_in(title, _STATES))
    if states and len(words_of(title)) < _LONGEST_STATE and all(switch_of(one) is not None for one in values):
        # Of the words for a live row, only some imply that the other rows are void.
        is_gate = not {"active", "enabled", "include", "included", "activo", "available"}.isdisjoint(
            table.schema.words(title)
        )
        void = [
            one for one in values if (switch_of(one) if "void" in states else is_gate and not switch_of(one))
        ]
    else:
        is_label = table.schema.name_of(title) in ("id", "name") or is_harmless(title)
        void = [one for one in values if _is_void(one, is_label)]
        is_status = any(terms_in(title, _STATUS)) and position not in table.columns.values()
        if is_status and not void and len(values) > 1 and not table.reading.skipped(title):
            unknown = [one for one in values if not any(terms_in(one, _STATES))]
            return _ask_without_a_guess(table, position, unknown)
    if void:
        answers = [skipping(title, value) for value in void]
        keep = table.reading.spelt(ignoring(title))
        text = f"should the rows with {listed(void)} be left out? If so, give {table.reading.spelt(*answers)}"
        table.ask(position, f"{text}; if not, {keep}", *answers)
    return bool(void)


def _is_void(value: str, is_label: bool) -> bool:
    """A name or a remark counts only if it says nothing else."""
    words = words_of(value[:80])
    if is_label or len(words) > _LONGEST_STATE:
        return _STATES.get("".join(words)) == "void"
    return "void" in terms_in(value, _STATES)


def _ask_without_a_guess(table: Table, position: int, unknown: list[str]) -> bool:
    if unknown:
        advice = table.reading.spelt(skipping(table.titles[position], unknown[0]))
        table.ask(position, f"do the rows with {listed(unknown)} count? {advice} leaves some out")
    return bool(unknown)
