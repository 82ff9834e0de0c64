"""Take a heading apart into its words and its unit."""

import re
import unicodedata
from collections.abc import Mapping

Vocabulary = Mapping[str, str]  # meaning by spelling


def vocabulary(**spellings: str) -> Vocabulary:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


# Spellings are without accents, spaces or underscores.
UNITS = vocabulary(
    minutes="min mins minute minutes minuto minutos",
    hours="h hr hrs hour hours hora horas",
    seconds="s sec secs second seconds seg segundo segundos",
    kilometres="km kms kilometre kilometres kilometer kilometers kilometro kilometros",
    metres="m metre metres meter meters metro metros",
    miles="mi mile miles milla millas",
    feet="ft feet pies",
    radians="rad radians radianes",
    other="kg kgs kilos lb lbs t tons tonnes units unidades pallets deg degrees grados usd eur cop mxn gbp",
)

_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")


def words_of(text: str) -> list[str]:
    """The words in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    return re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def meaning_of(text: str, known: Vocabulary) -> str | None:
    """What a heading or label means, whatever unit follows it."""
    words = words_of(_BRACKETED.sub(" ", text[:200]))
    while len(words) > 1 and (words[-1] in UNITS or words[-1] in ("in", "en")):
        words.pop()
    return known.get("".join(words))


def unit_of(text: str) -> str | None:
    """The last unit of time, length or angle that a heading names."""
    units = [UNITS[word] for word in words_of(text) if UNITS.get(word, "other") != "other"]
    return units[-1] if units else None
