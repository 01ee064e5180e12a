"""Words that tell the singer how to sing, in the usual languages of scores.

The patterns match text in lower case, without accents.
"""

import functools
import re
import unicodedata
from typing import NamedTuple

from svs.core.lazy import late_pattern
from svs.score.markings import Articulation, Manner
from svs.score.notation.model import Kind, Mark

_GROUPS = (Manner.PRODUCTION, Manner.CHARACTER, Manner.TOUCH, Manner.VIBRATO, Manner.SOLO)
_VIBRATO = r"vibr?(?:ato)?\.?"
_NOT = "non|senza|no|not|sans|ohne|nicht|without|sin|kein"
_ALMOST = "quasi|almost|half|wie|fast|halb|presque|casi|like an?|as if"


class _Term(NamedTuple):
    pattern: str
    begins: Manner = Manner.NONE
    ends: Manner = Manner.NONE  # besides the rest of its own group
    articulation: Articulation = Articulation.NONE  # for one note only


# The first that matches takes its words, so a phrase stands above the single words in it.
_TERMS = (
    _Term(
        rf"(?:{_NOT})[ -]?{_VIBRATO}|{_VIBRATO} off|n\. ?v\.?|straight[ -]tone|vibrato-?l[eo]ss?|"
        "voce bianca|ノンビブラート",
        Manner.NO_VIBRATO,
    ),
    _Term(rf"(?:poco|meno|little|less|slight|wenig|peu de) {_VIBRATO}", Manner.LESS_VIBRATO),
    _Term(
        rf"(?:molto|piu|much|more|wide|viel|mucho|beaucoup de) {_VIBRATO}|{_VIBRATO} molto",
        Manner.MORE_VIBRATO,
    ),
    _Term(
        rf"{_VIBRATO} (?:ord|norm|nat)\w*|(?:ord|norm|nat)\w*\.? {_VIBRATO}",
        ends=Manner.VIBRATO,
    ),
    _Term(_VIBRATO, Manner.WITH_VIBRATO),
    _Term(
        rf"(?:{_NOT}) breaths?|n\. ?b\.?|senza respir\w+|sans respirer|nicht atmen|don't breathe|"
        "carry over",
        articulation=Articulation.NO_BREATH,
    ),
    _Term(rf"(?:{_NOT}|poco) legato|detached|detache|portato|abgesetzt", Manner.NON_LEGATO),
    _Term(
        r"(?:a )?b(?:occa|\.)? ?(?:chiusa|ch?\.)|b\. ?[cf]\.?|bouches? fermees?|"
        r"boca (?:cerrada|fechada)|hum(?:s|ming|med)?|summen|summend|gesummt|brumm\w+|"
        r"(?:mit )?geschlossene[mn] (?:mund|lipp)\w*|"
        r"closed (?:lips|mouths?)|(?:lips|mouths?) closed|ハミング|哼[鸣鳴唱]",
        Manner.HUMMED,
    ),
    _Term(
        r"bocca aperta|b\. ?[ao]\.?|bouches? ouvertes?|boca abi?erta|open(?: (?:lips|mouths?))?|"
        r"offen\w*|(?:with )?(?:words|text)",
        ends=Manner.HUMMED,
    ),
    _Term(
        rf"sprech(?:gesang|stimme)|(?:{_ALMOST})[ -](?:spoken|parlato|gesprochen|parle)",
        Manner.SPRECHGESANG,
    ),
    _Term(
        rf"(?:{_ALMOST})[ -](?:whisper|sussurr|bisbigl|(?:ge)?fluster|chuchot|susurr)\w*",
        Manner.BREATHY | Manner.SOTTO_VOCE,
    ),
    _Term(
        r"whisper\w*|suss?urr\w+|bisbigl\w+|(?:ge)?flue?ster\w+|chuchot\w+|unvoiced|tonlos|ささや\w*",
        Manner.WHISPERED,
    ),
    _Term(r"shout\w*|gridato|gerufen|geschrien|crie|gritado", Manner.SPOKEN | Manner.CON_FORZA),
    _Term(
        "spoken|speak(?:ing)?|recited|rap(?:ped)?|parlato|gesprochen|sprechen|parlee?|hablado|"
        "falado|語り|セリフ",
        Manner.SPOKEN,
    ),
    _Term(r"parlando|parlante|declama[nt]d?o|recit(?:ativ\w*)?", Manner.PARLANDO),
    _Term(
        r"falsett?[oe]?|fals\.|fausset|head (?:voice|tone)|kopfstimme|voce di testa|voix de tete|"
        "裏声|ファルセット",
        Manner.FALSETTO,
    ),
    _Term("breathy|airy|gehaucht|hauchig|soffiato|souffle", Manner.BREATHY),
    _Term(
        "belt(?:ed|ing)?|chest(?: voice)?|bruststimme|voce di petto|voix de poitrine", Manner.BELTED
    ),
    _Term(
        "full voice|voce piena|piena voce|volle[r]? stimme|pleine voix|plena voz|地声",
        ends=Manner.PRODUCTION | Manner.SOFT,
    ),
    _Term(
        r"(?:modo |voce )?(?:ord(?:in\w+)?|nat(?:ural[e]?|urel|urlich)?|norm(?:ale?)?)(?: voice)?|"
        "gewohnlich",
        ends=Manner.PRODUCTION | Manner.CHARACTER | Manner.TOUCH | Manner.VIBRATO,
    ),
    _Term("sung|sing(?:ing)?|canta(?:to|do)|gesungen|singen|chantee?", ends=Manner.PRODUCTION),
    _Term(
        r"sotto ?-?voce|sotto v\.|s\. ?v\.|hushed|voix basse|voz baja|gedampft\w*|misterioso|"
        "lontano|mormorando|murmure",
        Manner.SOTTO_VOCE,
    ),
    _Term(
        r"mezza ?-?voce|m\. ?v\.?|mi-voix|demi-voix|half voice|halber stimme|media voz",
        Manner.MEZZA_VOCE,
    ),
    _Term(
        r"dolc\w*|dol\.|soave\w*|tener\w+|amabile|delicat\w+|tranquill?\w*|calm\w*|placido|sweet(?:ly)?|"
        "tender(?:ly)?|gentl[ey]|soft(?:ly)?|quiet(?:ly)?|peacefully|zart(?:lich)?|sanft|weich|"
        "lieblich|leise|ruhig|doux|douce(?:ment)?|tendre(?:ment)?|dulce(?:mente)?|suave(?:mente)?",
        Manner.DOLCE,
        ends=Manner.MARCATO,
    ),
    _Term(
        r"legg\w*|gra[zc]ios\w+|grazia|eleganza|scherz\w+|giocoso|light(?:ly)?|gracefully|leicht|"
        "leger(?:ement)?|ligero",
        Manner.LEGGIERO,
    ),
    _Term(
        r"e[sx]pr(?:ess?\w*)?|cantabile|cantando|con (?:anima|sentimento|calore|affetto|amore)|"
        r"(?:ap)?passion\w*|affettuoso|amoroso|dolente|doloroso|feeling|warm(?:ly)?|ausdruck\w*|innig|"
        "klagend|empfindung",
        Manner.ESPRESSIVO,
        ends=Manner.MARCATO,
    ),
    _Term(
        r"forza|energi\w+|risoluto|deciso|fuoco|con brio|vigor\w+|grandioso|agitato|bold(?:ly)?|"
        "forceful(?:ly)?|kraftig|kraftvoll|avec force|con fuerza",
        Manner.CON_FORZA,
    ),
    _Term("o?scuro|cupo|coperto|dark(?:ly|er)?|covered|dunkel|sombre", Manner.DARK),
    _Term("chiaro|brillante|bright(?:ly|er)?|hell|clair", Manner.BRIGHT),
    _Term(
        r"legat\w+|leg\.|sost(?:enuto)?|smooth(?:ly)?|sustained|gebunden|getragen|lie|soutenu|ligado|"
        "sempre tenuto|tenuto sempre|レガート",
        Manner.LEGATO,
    ),
    _Term(r"stacc\w*|spicc\w*|secco|kurz|pique|picado", Manner.STACCATO),
    _Term(
        r"marc(?:at\w+|ado)?|martellato|pesante|accent(?:ed|ato|uato)|markiert|betont|marque",
        Manner.MARCATO,
    ),
    _Term(r"ten(?:uto)?|gehalten", articulation=Articulation.TENUTO),
    _Term(r"port(?:amento|ando)?|gliss(?:ando)?|slide", articulation=Articulation.PORTAMENTO),
    _Term("sol[oia]|solos|soloists?|solist[aei]?|seule?|one voice|duet|ソロ|独唱", Manner.SOLO),
    _Term(
        "tutt[ie]|all|full|everyone|chorus|choir|coro|chor|choeur|chœur|alle|tous|todos|全員|合唱",
        ends=Manner.SOLO,
    ),
)  # fmt: skip
_NEGATION = late_pattern(rf"\b(?:{_NOT}|stop|end(?: of)?) +$")
# Such words leave it to the performers, or are about someone else.
_OPTIONAL = late_pattern(
    r"\b(?:may|might|can|could|or|oder|ou|if|opt|optional(?:ly)?|piano|organ|guitar|sax|flute|violin|"
    r"instr\w*|drums?|accomp\w*)\b"
)
_MOST_WORDS = 8
# Labels, names of voices, and words that only qualify or continue another marking.
_NO_DIRECTION = late_pattern(
    r"\b(?:verses?|vers|vv?|stanza|strophe|couplet|refrain|intro\w*|outro|bridge|interlude|ending|"
    r"pre-chorus|tag|vamp|repeat|sop\w*|alt[oi]?s?|contralt[oi]|mezzo|ten\w*|bar\w*|bass\w*|"
    r"descant|melody|harmony|parts?|voices?|voce|chant|men|women|ladies|lead|[satb]|i{1,3}|"
    r"div\w*|uni[st]\w*|a|due|sempre|sub(?:ito)?|sim(?:ile)?|poco|molto|assai|piu|meno|ma|ben|con|"
    r"very|about|throughout|segue|attacca|tacet|loco|ossia|cappella|g|p|cen|scen|do|nu|en|in|al|"
    r"au|to|gran|alla|fine|the|with|stagger\w*|breathing|mineur|majeur|minore?|maggiore|major)\b|[\W_]"
)


@functools.cache
def _patterns() -> list[re.Pattern[str]]:
    """Terms in kana or kanji are not set off by spaces."""
    texts = (unicodedata.normalize("NFKD", term.pattern) for term in _TERMS)
    return [re.compile(rf"(?<![a-z])(?:{text})(?![a-z])") for text in texts]


def manners_in(text: str, original: str, at: int) -> list[Mark]:
    """``text`` is in lower case, without accents."""
    if len(text.split()) > _MOST_WORDS:
        return []
    if original.startswith("Ten") and not text.startswith("tenuto"):  # the tenors
        text = re.sub(r"^ten\b", "", text)
    optional = _OPTIONAL.search(text)
    begins, ends, articulations = Manner.NONE, Manner.NONE, Articulation.NONE
    for term, pattern in zip(_TERMS, _patterns(), strict=True):
        if (match := pattern.search(text)) is None:
            continue
        before = text[: match.start()]
        text = f"{before} {text[match.end() :]}"
        if _NEGATION.search(before):
            ends |= term.begins
        elif not (optional and (term.begins | term.ends) & (Manner.PRODUCTION | Manner.SOLO)):
            begins, ends = begins | term.begins, ends | term.ends
            articulations |= term.articulation
    for group in _GROUPS:
        ends |= group if begins & group else Manner.NONE
    marks = [Mark(Kind.ARTICULATION, at, articulations=articulations)] if articulations else []
    if ends:
        heading = float(original[:1].isupper())
        marks.append(Mark(Kind.MANNER, at, heading, begins=begins, ends=ends))
    return marks


def is_direction(text: str, original: str) -> bool:
    """Whether words that are not understood seem to ask something of the singer."""
    is_label = original.isupper() or text.endswith(":") or re.search(r"[\d©*]", text)
    rest = _NO_DIRECTION.sub("", text)
    return not is_label and len(text.split()) <= _MOST_WORDS and len(rest) > rest.isascii() * 2
