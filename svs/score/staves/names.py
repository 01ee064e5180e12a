"""What a part's name says about who performs it."""

import re
from collections import Counter
from collections.abc import Sequence

from svs.core.lazy import late_pattern
from svs.score.song import VoiceType

_HIGH = (
    r"(?:mezzo-?)?sopran\w*|mezzo|alt[oi]?s?|altus|contralt\w*|co(?:unter|ntra)-?tenor|treble|"
    r"cantus|descant|dessus|superius|women|ladies|girls|frauen|femmes"
)
_LOW = (
    r"t[eé]nor(?:s|e|es|i)?|tenöre|bar[iíy]ton[eo]?s?|bass(?:o|i|e|es|us)?|baß|bässe|bajos?|"
    r"men|männer|hommes"
)
_HIGH_NAME = late_pattern(
    rf"\b(?:{_HIGH})(?![^\W\d])|ソプラノ|アルト|女[声高中低]|^[sa]\.?\s?[\di]*$"
)
_LOW_NAME = late_pattern(
    rf"\b(?:{_LOW})(?![^\W\d])|テノール|テナー|バリトン|^バス$|男[声高中低]|^[tb]\.?\s?[\di]*$"
)
# Each type's words, and the abbreviations that count only when they are the whole name.
_TYPES: dict[VoiceType, tuple[str, str]] = {
    "soprano": (
        r"sopraa?n\w*|szoprán|soprán|trebles?|cantus|d[ei]s[ck]ant\w*|dessus|superius|tiples?|"
        r"сопрано|ソプラノ|女高音?|소프라노",
        r"s|sopr?s?|sp",
    ),
    "alto": (
        r"me(?:zz|i)o[- ]?sopra\w*|mezzos?|alt(?:[oie]?s?|us|to|en)|contralt\w*|bas[- ]dessus|"
        r"(?:counter|contra|contre|kontra)[- ]?t[eé]nor\w*|haute[- ]contre|меццо\S*|альты?|"
        r"メゾ\S*|アルト|女[中低]音?|알토",
        r"a|mez|mezz|mzs?|ms|m-s|ct",
    ),
    "tenor": (
        r"t[eé]n[oö]r(?:s|e|es|en|i|y)?|taille|тенора?|テノール|テナー|男高音?|테너",
        r"t|ten",
    ),
    "bass": (
        r"bass(?:e[- ]taille|[- ]bariton\w*)|bar[iíy]ton[eio]?s?|bari|bass(?:[oi]|e[sn]?|us|ot)?|"
        r"baß|bässe|bajos?|baixos?|баритон|басы?|バリトン|バス|男[中低]音?|바리톤|베이스",
        r"b|bar|barit|brt|bs|bas|basy",
    ),
}
_NUMERAL = r"\d{1,2}(?:st|nd|rd|th|er|e|o)?|i{1,3}|iv"
_TYPE_WORD = late_pattern(
    r"(?<![^\W\d])(?:{})(?![^\W\d])".format(
        "|".join(f"(?P<{kind}>{words})" for kind, (words, _) in _TYPES.items())
    )
)
_ABBREVIATION = late_pattern(
    rf"(?:(?:{_NUMERAL})\.? )?(?:{{}})\.? ?(?:{_NUMERAL})?\.?(?: solo)?(?: \(\d+\))?".replace(
        "{}", "|".join(f"(?P<{kind}>{short})" for kind, (_, short) in _TYPES.items())
    )
)
_INITIALS = {"s": "Soprano", "a": "Alto", "t": "Tenor", "b": "Bass"}
_ANY_VOICE = late_pattern(
    r"\b(?:voices?|vocals?|vox|voix|voce|voci|voz|(?:sing)?stimme|gesang|chant|canto|singer|"
    r"choir|chorus|chor|coro|ch(?:oe|œ)ur|cantor|congregation|satb|s/?a|t/?b|voc|vocs|"
    r"contra|quint(?:us|o)|sextus|vagans|triplex|triplum|duplum|motetus|medius|meane)(?![^\W\d])|"
    r"歌|ボーカル|コーラス|合唱|声"
)
_BACKING = late_pattern(
    r"\b(?:b\.?g?\.?v\.?s?|b\.?vox|b\.?vocs?|ad[- ]?libs?|o{2,}hs?|a+h+s|a{2,}h+|humming)"
    r"(?![^\W\d])|\b(?:back\w*|bg|harm\w*|double\w*|dbl)\W*(?:vo[cx]|voice|sing)|"
    r"\b(?:vo[cx]\w*|voices?)\W*(?:back\w*|bg|harm\w*|double\w*|dbl)|ハモリ?|和声"
)
_HARMONY = late_pattern(r"\b(?:harms?|harmony|harmonies|double[sd]?|dbl)(?![^\W\d])")
_MELODY = late_pattern(r"\b(?:lead|melod(?:y|ie|ia|ía)|mélodie|tune|topline)(?![^\W\d])|メロディ")
_CHOIR_PATCH = late_pattern(r"(?:choir ?aahs?|voice ?oohs?|synth? ?(?:voice|vox|choir))\W*\d*")
_PLAIN_BASS = late_pattern(r"bass[eo]?|baß|bas|bajo|baixo|бас")
_VOWELS = {"ooh": r"o{2,}h*s?", "ah": r"a+h+s?", "mm": r"hums?|humming|h?m{2,}"}
_BAND = late_pattern(
    r"guitar|gitarr|\bgtr|drum|schlagzeug|batterie|synth|chords|\b(?:keys|pads?)\b|ギター|ドラム"
)
_CHOIR = late_pattern(
    r"\b(?:choir|chorus|chor|coro|ch(?:oe|œ)ur|congregation|men|women|tutti)\b|合唱"
)
# Instruments that borrow a voice's name for their size.
_SIZED = late_pattern(
    r"sax|clari|klari|flut|flöt|flaut|recorder|tromb|posaun|horn|tuba|viol|guitar|gitarr|drum|"
    r"continuo|doubl\w*[- ]?ba|string|[eé]l[eé][ck]?t+ri|a[ck][oú]?u?sti[ckq]|upright|synth|"
    r"contre(?![- ]?t[eé]n|\b)|[ck]ontra[- ]?b|banjo|pedal|fretless|slap|finger|pick|\bsub\b|"
    r"\b(?:e|el|elec|ac)\.?[- ]?bass|\bgtr|ukulele|ギター"
)
_KEYBOARD = late_pattern(r"pian|klavier|keyboard|org[ae]|harp|cembalo|guitar|ピアノ|钢琴")
_ORGAN = late_pattern(r"[oó]rg[aeuã]|\borg\b|オルガン")
# What is played, though it names no instrument, or none that music21 knows.
_ACCOMPANIMENT = late_pattern(
    r"continu[oe]|contínuo|g[e]?neralba|thorough|figured|seguente|fondamento|r[eé]du[ck][ct]i[oó]n|"
    r"riduzione|auszug|rehears|practi[cs]e|r[eé]p[eé]tit|a[ck]?comp|begleit|or[cq][hku]est|"
    r"instrument|[oó]rg[uã]|clavecin|clavier|harmonium|theorb|tiorba|\blute|liuto|laute|strings|"
    r"streicher|handbell|synth|percussion|drum|metronom|伴奏|反奏|반주|"
    r"\b(?:pads?|arps?|s?fx|riffs?|kick|snare|hi-? ?hats?|rhodes|chords?|gtrs?)(?![^\W\d])|"
    r"^(?:b\.? ?c|g\.? ?b|b\.? ?cont|cont|acc|red|keys|kbd|keyb|pno|pf|pft?e|klav|org|cemb|hpsd|"
    r"orch|str|archi|cordes|brass|winds|band|bells|chords|click|vln?|vla|vl?c|cb|kb|db|fl|ob|cl|"
    r"bsn|fg|hn|tpt|trp|tbn|trb|timp|perc|gtr|git|hp|[lr]\.? ?h)\.? ?[\di]*$"
)


def voice_type(name: str) -> VoiceType | None:
    """The first voice type in the name. A mezzo counts as an alto, and a baritone as a bass."""
    text = name.lower()
    if _SIZED.search(text) or is_keyboard(text) or is_accompaniment(text):
        return None
    match = _TYPE_WORD.search(text) or _ABBREVIATION.fullmatch(text)
    return next((kind for kind in _TYPES if match[kind]), None) if match else None


def is_voice(name: str) -> bool:
    text = _words(name)
    if _SIZED.search(text) or is_keyboard(text) or is_accompaniment(text):
        return False
    vocal = _HIGH_NAME.search(text) or _LOW_NAME.search(text) or _ANY_VOICE.search(text)
    return bool(vocal or _BACKING.search(text) or voice_type(name) or split_name(name))


def is_backing_vocal(name: str) -> bool:
    """Such as "BV", "Backing Vocals" or "Oohs"."""
    return is_voice(name) and bool(_BACKING.search(_words(name)))


def is_harmony(name: str) -> bool:
    """Such as "Harm Hi" or "Double", which do not say who performs them."""
    return bool(_HARMONY.search(_words(name))) and not _SIZED.search(name.lower())


def is_melody(name: str) -> bool:
    """Such as "Lead" or "Melody", which do not say who performs them."""
    return bool(_MELODY.search(_words(name))) and not _SIZED.search(name.lower())


def is_plain_bass(name: str) -> bool:
    """The one word, which in a band or a baroque score means an instrument."""
    return bool(_PLAIN_BASS.fullmatch(name.lower()))


def is_sized_instrument(name: str) -> bool:
    """An instrument with a voice's name for its size, such as "Alto Sax" or "Electric Bass"."""
    text = name.lower()
    return bool(_SIZED.search(text) and _TYPE_WORD.search(text))


def is_band_instrument(name: str) -> bool:
    return bool(_BAND.search(name.lower()))


def is_choir_patch(name: str) -> bool:
    """The name of one of General MIDI's three vocal sounds."""
    return bool(_CHOIR_PATCH.fullmatch(name.lower()))


def vowel_in(name: str) -> str | None:
    """What a part such as "BV Oohs" sings."""
    words = [] if is_choir_patch(name) else re.findall(r"[^\W\d]+", _words(name))
    found = (sung for sung, forms in _VOWELS.items() for w in words if re.fullmatch(forms, w))
    return next(found, None)


def _words(name: str) -> str:
    """In lower case, with spaces where a track's name has underscores or inner capitals."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", name).lower()


def is_section(name: str) -> bool:
    """A name that many singers may share, as a choir's sections do."""
    soloist = re.search("sol[oi]|mezzo|bar[iíy]ton|contralt", name.lower())
    return not soloist and bool(_CHOIR.search(name.lower()) or voice_type(name) or split_name(name))


def is_keyboard(name: str) -> bool:
    return bool(_KEYBOARD.search(name.lower()))


def is_organ(name: str) -> bool:
    return bool(_ORGAN.search(name.lower()))


def is_accompaniment(name: str) -> bool:
    return bool(_ACCOMPANIMENT.search(name.lower()))


def is_ossia(name: str) -> bool:
    """A staff of alternative readings, which nobody performs alongside the main one."""
    return bool(re.search("ossia|cutaway", name.lower()))


def is_male(name: str) -> bool | None:
    """Whether the name is a male voice's, or None if it does not say."""
    if kind := voice_type(name):
        return kind in ("tenor", "bass")
    return is_plainly_male(name)


def is_plainly_male(name: str) -> bool | None:
    """As ``is_male``, but from the most common voice names only."""
    high, low = _HIGH_NAME.search(name.lower()), _LOW_NAME.search(name.lower())
    if high and low:
        return low.start() < high.start()
    return True if low else False if high else None


def split_name(name: str) -> list[str]:
    """The voices in a list such as "Soprano/Alto", "TB" or "Tenor 1 & 2"; none if it is not one."""
    letters = re.sub(r"[\s./&+,-]", "", name.lower())
    if len(letters) > 1 and re.fullmatch("s*a*t*b*", letters):
        return numbered([_INITIALS[letter] for letter in letters])
    joined = re.sub(r"(?i)\b(mezzo|bass|counter)[ -](sopran|bariton|tenor)", "\\1\0\\2", name)
    voices: list[str] = []
    stem = ""
    for word in re.findall(r"[^\W\d_]+(?:\0\w+)?|\d+", joined):
        word, lower = word.replace("\0", "-"), word.lower()
        if re.fullmatch(_NUMERAL, lower) and voices:
            voices[len(voices) - (voices[-1] == stem) :] = [f"{stem} {word}"]
        elif is_male(word) is not None or lower in ("lead", "melody"):
            stem = _INITIALS.get(lower, word.title() if word.isupper() else word)
            voices.append(stem)
        elif lower not in ("and", "und", "et", "e", "y", "och", "en"):
            return []
    return voices if len(voices) > 1 else []


def numbered(names: Sequence[str]) -> list[str]:
    """Soprano, Soprano and Alto are Soprano 1, Soprano 2 and Alto."""
    counts = Counter(names)
    return [
        f"{name} {names[: at + 1].count(name)}" if counts[name] > 1 else name
        for at, name in enumerate(names)
    ]


def without_numeral(name: str) -> str:
    return re.sub(rf"(?i) (?:{_NUMERAL})$", "", name)
