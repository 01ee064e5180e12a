"""What words in Latin letters tell about their language."""

import functools
import re
from collections.abc import Iterable, Mapping, Set

from svs.core.lazy import late_pattern

_COMMON_WORDS = {
    "en": """the and of to in is it i you my me a that with for on we he she his her thy thee thou
        are be not all as was will but so when what from your our by this no o oh have shall they
        love heart lord god day night sing song come go there where how now one let do can up down
        at am an if or us him who sweet light little like see man die amen alleluia hallelujah la
        ah hello happy star time home don't i'm it's""",
    "de": """der die das und ich du er sie es wir ihr ein eine einen nicht ist sind mein meine dein
        deine mich dich mir dir sich zu mit von auf im in dem den des wie was so nur noch auch aus
        bei nach wenn doch war will am an o herz liebe nacht gott herr nun da uns hat bin wo kein
        sein vor zum ja man all her amen halleluja stille alle""",
    "fr": """le la les un une des de du et est je tu il elle nous vous ne pas que qui dans sur pour
        mon ma mes ton ta tes son sa ses ce cette au aux en moi toi mais plus tout comme amour
        coeur cœur où à ô se me te si y a on ou par sans avec sont bien nuit jour c'est non frère
        ah""",
    "it": """il lo la le gli i un una di del della che chi non è e ed io tu mi ti si ci mio mia tuo
        tua per con in nel al da ma più se come amor amore cor core cuore sono sei son ben caro
        cara bella sempre quando questo a o me te no so ha ho già ah così senza ogni sol pur""",
    "es": """el la los las un una de del que y en es no yo tu tú mi me te se su por para con como
        más pero amor corazón al lo le a si sin ya muy está qué cuando todo vida dios señor noche
        soy ay mis tus sus porque cielo quiero""",
    "la": """et in est non ad cum qui quae quod ut te tu me nos nobis deus dei deo deum domine
        dominus domini dominum sanctus sancta sancto gloria ave maria gratia plena kyrie eleison
        christe agnus miserere pacem dona requiem benedictus excelsis hosanna osanna amen alleluia
        mater pater filius jesu ora pro tibi mea meum tuum tua tui sunt per de ex sicut verum corpus
        mundi peccata magnificat anima laudate omnes eis lux nostra terra o a
        venite adoremus adeste fideles magnum mysterium sacramentum natus natum puer hodie christus
        christum christi gaudete gaude jubilate cantate exultate exsultate laudamus lauda laus
        benedicamus salve regina caeli coeli caelis virgo virgine virginis ecce veni spiritus
        spiritu patri patris filio filium fili rex regem dulci jubilo caritas ubi panis angelicus
        aeterna aeternam sanctum sancti credo unum omnia omnis saecula saeculorum semper nunc
        vobis vos noster nostrum nostri meus mei tuus eius ejus suum quia quoniam sed pax hominibus
        gratias stabat resurrexit surrexit tantum ergo sine nomine""",
}
# Letters and endings that are rare in the other languages.
_SPELLINGS = {
    "en": r"^th|th$|^wh|ght|ing$|[^aeiou]ly$|ow|oo|ea[dkmrt]$|'[sd]$|[^aeiou]y$|^sh|[^i]ed$",
    "de": r"[äöß]|ü[^e]|sch[^ei]|cht|tz|ung$|ei[nt]$|[^aeiou]en$|^zw|ck[e]|[aeiou]h[lnr]",
    "fr": r"[çêâîôû]|eau|eux$|ez$|ou[rsx]$|oi[rstx]|ai[st]$|ée|^(j|qu|n)'|è\w|eur",
    "it": r"[àòìù]$|cc[hi]|zz|gli[aeo]|zion|^(ch|dell|nell|all)'|(tt|ss|gn|gg|nz)[aoi]$|chi[ao]",
    "es": r"[ñáíóú]|[^aeiou]os$|[ai]d[ao]s$|ue[lrv]|^ll|ient[oa]|ierr|[ao]j[aio]|[lc]it[ao]$",
    "la": r"ae|æ|[^aeiou]um$|[^aeiou]us$|ibus$|[aei]tur$|[^aeiou]unt$|[^aeiou][ae]m$|ti[ao]$",
}
_ROMAJI = r"(?:(?:[kgnhbpmr]y?|[sc]h|ts|[sztdfjwy])?[aiueoāīūēō]|n'?|([kstp])(?=\1)|t(?=ch))+"
_ROMAJI_SIGNS = r"k[aiuo]|tsu|shi|^w[ao]$|[ynr]u$|y[ao]|zu"
_PINYIN = r"(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw])?[iuüv]?(?:[aeiouüv]|[ae]i|ao|ou)(?:ng?|r)?"
_PINYIN_SIGNS = r"^(?:zh|x|q[iu](?![ei]$))|[aeo]ng$|[iu]a[no]$|ao$"
_TONES = f"[āēīōūǖǎěǐǒǔǚǘǜ]|^(?:{_PINYIN}[1-5])+$"

_LETTERS = {
    "en": "éèï", "de": "äöüßé", "fr": "àâæçéèêëîïôœùûü", "it": "àèéìíîòóùúï", "es": "áéíóúüñ",
    "la": "æœëáéíóúýǽ",
}  # fmt: skip
# Sung in any language, and so no sign of one.
_FILLER = late_pattern(
    "(?:[bdfhlmnst]|sh|tr|w)?(?:a+h?|o+h?|u+h?)(?<!^[dnst]o)(?<!^[dmst][au])|h?m+|[bd]u+m|doo+"
    "|amen|h?allelu[ij]ah?|h?osanna|jesus?|no[eë]l"
)
_LISTS = {code: frozenset(text.split()) for code, text in _COMMON_WORDS.items()}
_LISTS["la"] |= {word.replace("v", "u").replace("j", "i") for word in _LISTS["la"]}  # old prints

SPELLED = tuple(_COMMON_WORDS)  # the languages in Latin letters that have a plugin
LANGUAGES = frozenset((*SPELLED, "ja", "zh"))


def is_filler(word: str) -> bool:
    return bool(_FILLER.fullmatch(word))


def has_foreign_letters(words: Iterable[str], *languages: str) -> bool:
    """Whether the words have a letter that none of these languages has."""
    letters = {sign for sign in "".join(words) if sign.isalpha() and not sign.isascii()}
    return bool(letters.difference(*(_LETTERS[code] for code in languages)))


@functools.lru_cache(maxsize=4096)
def word_points(word: str) -> Mapping[str, float]:
    """One point for a common word, shared by the languages that have it; less for a spelling."""
    having = [code for code in SPELLED if word in _LISTS[code]]
    if having:
        return {code: (code in having) / len(having) for code in SPELLED}
    return {code: 0.4 * bool(re.search(_SPELLINGS[code], word)) for code in SPELLED}


def weigh(words: Set[str]) -> dict[str, float]:
    """Points for each language: one for a common word of its own, less for weaker signs."""
    if words >= {"b", "c", "d"}:  # the alphabet, or the names of notes
        words = {word for word in words if len(word) > 1}
    known = set().union(*(words & listed for listed in _LISTS.values()))
    scores = {code: sum(word_points(word)[code] for word in sorted(words)) for code in SPELLED}
    # Romaji and pinyin have so few syllables that nearly every word must fit.
    if _share(words, _ROMAJI) >= 0.85 and (signs := _count(words, _ROMAJI_SIGNS)):
        scores["ja"] = signs + 0.25 * len(words - known)
    elif _share(words, _PINYIN) >= 0.9 and (signs := _count(words - known, _PINYIN_SIGNS)):
        scores["zh"] = signs + 0.25 * len(words - known)
    toned = _count(words, _TONES)
    if 4 * toned >= len(words) > 0 and (
        _count(words, "[ǎěǐǒǔǚáéíóúàèìòù1-5]") or "ja" not in scores
    ):
        scores["zh"] = 2.0 * len(words)
    return scores


def _share(words: Set[str], pattern: str) -> float:
    return sum(bool(re.fullmatch(pattern, word[:40])) for word in words) / max(len(words), 1)


def _count(words: Set[str], pattern: str) -> int:
    return sum(bool(re.search(pattern, word)) for word in words)
