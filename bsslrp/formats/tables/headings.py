"""Take a heading apart into its words and its unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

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

_LONGEST_TERM = 4  # words
_ENERGY = re.compile(r"(?i:kwh|kw(?![a-z]))|SoC")  # whose capitals part no words
_BOUNDARIES = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z]{3})(?=\d)|(?<=\d)(?=[A-Za-z]{2})|['\u2019]s\b"
)
_SIGNS = str.maketrans({"%": " percent ", "€": " eur ", "£": " gbp ", "$": " dollar "})
_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")


def words_of(text: str) -> list[str]:
    """The words in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    return re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def split_words(text: str) -> tuple[str, ...]:
    """The words of a heading, also where only capitals part them. Signs become words, and a slash is one."""
    text = _BOUNDARIES.sub(" ", _ENERGY.sub(lambda found: f" {found[0].lower()} ", text[:200]))
    parts = text.translate(_SIGNS).split("/")
    return tuple(word for part in parts for word in ("/", *words_of(part)))[1:]


def spans(words: Sequence[str]) -> Iterator[tuple[range, str]]:
    """Each run of words that could be a term, with its spelling. From each start, the longest is first."""
    for start in range(len(words)):
        for end in range(min(start + _LONGEST_TERM, len(words)), start, -1):
            yield range(start, end), "".join(words[start:end]).replace("/", "per")


def terms_in(text: str, known: Vocabulary) -> Iterator[str]:
    """The meanings of the known terms among a text's words. A longer term hides those inside it."""
    end = 0
    for span, spelling in spans(split_words(text)):
        if span.start >= end and spelling in known:
            end = span.stop
            yield known[spelling]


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
