"""What a column's heading says: its words, its axis and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

FOOT = 0.3048
#: Metres in each unit of length.
LENGTHS = {
    "m": 1.0,
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
    "ft": FOOT,
    "US ft": 1200 / 3937,
    "yd": 0.9144,
    "mi": 1609.344,
    "nmi": 1852.0,
}
DEGREES = "deg"

_UNIT_SPELLINGS = {
    "m": "m metre metres meter meters metros 米 м",
    "km": "km kilometre kilometres kilometer kilometers 千米 公里 км",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
    "ft": "ft feet foot ift",
    "US ft": "usft ftus sft usfeet",
    "yd": "yd yard yards",
    "mi": "mi mile miles",
    "nmi": "nmi nm nautical",
    DEGREES: "deg degree degrees dd dms grad",
    "rad": "rad radian radians",
}
_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}

# East then north. The plainest family comes first: "X (northing)" is a northing.
_AXIS_WORDS = {
    "geographic": (
        "lon long lng longitude longitud lengdegrad 经度",
        "lat latitude latitud breddegrad 纬度",
    ),
    "compass": ("easting eastings rechtswert 东坐标", "northing northings hochwert 北坐标"),
    "plain": ("x x坐标 横坐标", "y y坐标 纵坐标"),
    "direction": ("east ew ost øst este leste", "north ns nord norte"),
    "letter": ("e", "n"),
}
_GLUE = "utm|coordinate|coord|pos|loc|surface|surf|bottom|botm|bh|sh|target|well|start|goal|end|dec"
_GLUED = re.compile(f"({_GLUE})?(x|y|lat|long?|east|north|(?<=utm)[en])({_GLUE}|dd|deg|km|m|ft)?")
_LONG_WORD = re.compile("(latitude|longitude|easting|northing)")


@dataclass(frozen=True)
class Axis:
    north: bool
    family: str
    #: The heading's other words, which the two columns of a pair share.
    stem: tuple[str, ...]


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Lower-case words without accents: ``wlbNsUtm``, ``WLB_NS_UTM`` and ``wlb ns utm`` agree."""
    text = unicodedata.normalize("NFKD", re.sub("[°º]", " deg ", heading))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text).casefold()
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", _LONG_WORD.sub(r" \1 ", text)):
        glued = _GLUED.fullmatch(word)
        found += filter(None, glued.groups()) if glued else [word]
    return tuple(found)


def squeezed(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return "".join(words(heading))


def without_brackets(heading: str) -> str:
    return re.sub(r"[(\[{].*?[)\]}]", " ", unicodedata.normalize("NFKC", heading))


def unit_of(heading: str) -> str | None:
    """The unit that a heading names: a key of ``LENGTHS``, ``DEGREES`` or "rad"."""
    said = words(heading)
    unit = next((_UNITS[word] for word in said if word in _UNITS), None)
    american = {"us", "survey"} & set(said) or "u s" in " ".join(said)
    return "US ft" if unit == "ft" and american else unit


def axis_of(heading: str) -> Axis | None:
    said = words(heading)
    for family, spellings in _AXIS_WORDS.items():
        east, north = (set(said) & set(names.split()) for names in spellings)
        if east and north:
            return None
        if east or north:
            stem = tuple(word for word in said if word not in east | north and word not in _UNITS)
            return Axis(bool(north), family, stem)
    return None
