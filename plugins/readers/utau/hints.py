"""OpenUtau's phonemizers: the language that each sings, and the alphabet of its phonetic hints.

The symbols are those of the dictionaries in OpenUtau.Core/G2p and of the phonemizers that rename
them. Each is given here as its nearest phoneme in Cantilena's inventory.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

_Alphabet = Callable[[Sequence[str]], list[str] | None]  # None if a symbol is not in it


def _table(same: str, others: str, ignored: str = "") -> _Alphabet:
    """``same`` are IPA already, and ``others`` are pairs such as "pf=p+f".

    A symbol that is not listed is tried without its ``ignored`` marks.
    """
    known = {symbol: symbol.replace("g", "ɡ") for symbol in same.split()}
    known |= dict(pair.rsplit("=", 1) for pair in others.split())
    unmarked = str.maketrans("", "", ignored)

    def read(symbols: Sequence[str]) -> list[str] | None:
        found = [known.get(s, known.get(s.translate(unmarked))) for s in symbols]
        return None if None in found else " ".join(filter(None, found)).replace("+", " ").split()

    return read


def _arpabet(symbols: Sequence[str]) -> list[str] | None:
    """ARPAbet stays ARPAbet, which Cantilena's brackets take."""
    names = " ".join(_ARPA_PLUS.get(s.lower(), s) for s in symbols).upper().split()
    return names if all(map(_ARPABET.fullmatch, names)) and list(symbols) != ["N"] else None


def _pinyin(symbols: Sequence[str]) -> list[str] | None:
    """Whole syllables, or DiffSinger's initials and finals."""
    from svs.plugin.phonetics import syllable_phonemes

    plain = [_FINALS.get(s) or re.sub(r"[1-5]$", "", s.lower()).replace("ü", "v") for s in symbols]
    spelled = re.sub(r"\b([zcs]h|[bpmfdtnlgkhjqxrzcsyw]) ", r"\1", " ".join(plain))
    syllables = [syllable_phonemes(syllable) for syllable in spelled.split()]
    return None if None in syllables else [p for each in syllables for p in each or ()]


def _ipa(symbols: Sequence[str]) -> list[str] | None:
    from svs.plugin.phonetics import INVENTORY

    phonemes = [symbol.replace("g", "ɡ") for symbol in symbols]
    return phonemes if INVENTORY.issuperset(phonemes) else None


_ARPABET = re.compile(
    r"(?:A[AEHOWXY]|E[HRY]|I[HY]|O[WY]|U[HW])[0-2]?|[BDFGKLMNPRSTVWYZ]|[CDHJSTZ]H|NG|DX"
)
_ARPA_PLUS = {"dr": "d r", "tr": "t r", "axr": "er", "ix": "ih", "el": "ax l", "q": "", "cl": ""}
_FINALS = {"i0": "i", "ir": "i", "E": "e", "En": "an"}

japanese = _table(
    "a i e o k s t n h m w g z d b p v ts dz",
    "u=ɯ A=a I=i U=ɯ E=e O=o N=ɴ cl=ʔ sh=ɕ ch=tɕ j=dʑ y=j r=ɾ f=ɸ ng=ŋ ky=kʲ gy=ɡʲ ny=ɲ hy=ç my=mʲ "
    "by=bʲ py=pʲ ry=ɾʲ ty=t+j dy=d+j sy=ɕ zy=dʑ fy=ɸ+j vy=v+j kw=k+w gw=ɡ+w",
)
_SAMPA_SAME = "a e i o u y b d f g h j k l m n p s t v w x z ts dz"
_SAMPA = (
    "A=ɑ E=ɛ I=ɪ O=ɔ U=ʊ V=ʌ Q=ɑ Y=ʏ M=ɯ {=æ }=u @=ə 1=ɨ 2=ø 3=ɝ 6=ɐ 7=ɤ 9=œ @`=ɝ 3`=ɝ @r=ɝ "
    "aI=aɪ AI=aɪ aU=aʊ AU=aʊ eI=eɪ oU=oʊ @U=oʊ OI=ɔɪ OY=ɔɪ e@=ɛ+ə I@=ɪ+ə U@=ʊ+ə O@=ɔ+ə Q@=ɑ+ɹ "
    "Ar=ɑ+ɹ Er=ɛ+ɹ Ir=ɪ+ɹ Or=ɔ+ɹ Ur=ʊ+ɹ A~=ɑ̃ a~=ɑ̃ E~=ɛ̃ e~=ɛ̃ O~=ɔ̃ o~=ɔ̃ 9~=œ̃ "
    "B=β C=ç D=ð G=ɡ H=ɥ J=ɲ L=ʎ N=ŋ R=ʁ R;=ʁ S=ʃ T=θ W=w X=x Z=ʒ 4=ɾ 5=l ?=ʔ tS=tʃ dZ=dʒ r\\=ɹ "
    "N\\=ɴ p\\=ɸ s\\=ɕ ts\\=tɕ dz\\=dʑ s`=ʂ z`=ʐ ts`=ʈʂ pf=p+f ks=k+s st=s+t St=ʃ+t kh=k ph=p th=t "
    "bh=b dh=d gh=ɡ l0=l"
)
_X_SAMPA = _table(f"{_SAMPA_SAME} r", _SAMPA, ":'\"%")
_ENGLISH_SAMPA = _table(_SAMPA_SAME, f"{_SAMPA} r=ɹ a=ɑ e=ɛ", ":'\"%")
_ENGLISH_VCCV = _table(
    "b d f g h k l m n p s t v w z",
    "a=ɑ @=æ &=æ u=ʌ x=ə 0=ɔ 9=ɔ 8=aʊ I=aɪ Y=aɪ e=ɛ 3=ɝ A=eɪ i=ɪ 1=ɪ 1ng=ɪ+ŋ E=i O=oʊ Q=ɔɪ 6=ʊ o=u "
    "W=aʊ ch=tʃ dh=ð j=dʒ ng=ŋ r=ɹ sh=ʃ th=θ y=j zh=ʒ dd=ɾ hh=h sp=s+p st=s+t",
)
_GERMAN = _table(
    "b d f g k l m n p s t ts v w x z",
    "aa=a ae=ɛ ah=ə ao=ɔ aw=aʊ ax=ə ay=aɪ ee=e eh=ɛ er=ɐ ex=ɐ ih=ɪ iy=i oe=œ ohh=ø ooh=o oy=ɔɪ "
    "ue=y uh=ʊ uw=u yy=ʏ cc=ç ch=tʃ dh=ð hh=h jh=dʒ ng=ŋ pf=p+f q=ʔ r=ʁ rr=ʁ sh=ʃ th=θ y=j zh=ʒ",
)
_FRENCH = _table(
    "",
    "aa=a ai=ɛ an=ɑ̃ au=o ee=ə ei=e eu=ø ii=i in=ɛ̃ oe=œ on=ɔ̃ oo=ɔ ou=u un=œ̃ uu=y uy=ɥ bb=b ch=ʃ "
    "dd=d ff=f gg=ɡ gn=ɲ jj=ʒ kk=k ll=l mm=m nn=n pp=p rr=ʁ ss=s tt=t vv=v ww=w yy=j zz=z",
)
_FRENCH_MILLEFEUILLE = _table(
    "b d f g h k l m n p s t v w z",
    "ah=a eh=e ae=ɛ ee=ø oe=œ ih=i oh=o oo=ɔ ou=u uh=y en=ɑ̃ in=ɛ̃ on=ɔ̃ oi=w+a ui=ɥ uy=ɥ y=j sh=ʃ "
    "j=ʒ r=ʁ ng=ŋ gn=ɲ q=ʔ",
)
_FRENCH_VCCV = _table(_SAMPA_SAME, f"{_SAMPA} A=a a=ɑ̃ U=ɛ̃ 0=ɔ̃")
_SPANISH = _table(
    "a e i o u b d f g h j k l m n p s t w x",
    "B=β D=ð G=ɡ I=j U=w Y=j y=j ll=ʎ ch=tʃ sh=ʃ gn=ɲ ny=ɲ r=ɾ rr=r z=θ",
)
_ITALIAN = _table(
    "a e i o u b d dz f g j k l m n p s t ts v w z",
    "EE=ɛ OO=ɔ dZZ=dʒ tSS=tʃ SS=ʃ JJ=ɲ LL=ʎ nf=m ng=ŋ r=ɾ rr=r y=j",
    "1",
)
_PORTUGUESE = _table(_SAMPA_SAME, f"{_SAMPA} r=ɾ i~=i+ŋ u~=u+ŋ j~=j+ŋ w~=w+ŋ")
_RUSSIAN = _table(
    "a e i o u b d f g j k l m n p r s t ts v z",
    "aa=a ay=ə ae=e ee=ɛ ii=i oo=o uu=u uj=u y=ɨ yy=ɨ ja=a je=e jo=o ju=u c=ts ch=tɕ h=x sh=ʂ "
    "sch=ɕ zh=ʐ bb=bʲ dd=d ff=f gg=ɡʲ hh=ç kk=kʲ ll=ʎ mm=mʲ nn=ɲ pp=pʲ rr=ɾʲ ss=s tt=t vv=v zz=z",
    "'",
)


class Phonemizer(NamedTuple):
    language: str | None = None
    alphabets: tuple[_Alphabet, ...] = ()  # the likeliest first


# By a part of the class name. The first match counts: ENtoJA sings English with a Japanese voice.
_PHONEMIZERS = {
    "EnglishVCCV|EnVCCV": Phonemizer("en", (_ENGLISH_VCCV, _arpabet)),
    "EnXSampa|Delta|Teto|ENtoJA": Phonemizer("en", (_ENGLISH_SAMPA, _arpabet)),
    "English|Arpasing": Phonemizer("en", (_arpabet, _ENGLISH_SAMPA)),
    "GermanVCCV": Phonemizer("de", (_X_SAMPA, _GERMAN)),
    "German": Phonemizer("de", (_GERMAN, _X_SAMPA)),
    "FrenchVCCV": Phonemizer("fr", (_FRENCH_VCCV, _FRENCH)),
    "FrenchCMU": Phonemizer("fr", (_FRENCH,)),
    "French": Phonemizer("fr", (_FRENCH_MILLEFEUILLE, _FRENCH, _X_SAMPA)),
    "Spanish|EStoJA": Phonemizer("es", (_SPANISH, _X_SAMPA)),
    "Italian": Phonemizer("it", (_ITALIAN, _X_SAMPA)),
    "Portuguese|Brapa": Phonemizer("pt-br", (_PORTUGUESE,)),
    "Russian": Phonemizer("ru", (_RUSSIAN,)),
    "Cantonese|Jyutping": Phonemizer("yue"),
    "Chinese|Mandarin": Phonemizer("zh", (_pinyin,)),
    "Korean|KOtoJA": Phonemizer("ko"),
    "Japanese|Voicevox": Phonemizer("ja", (japanese,)),
    "Polish": Phonemizer("pl"),
    "Turkish": Phonemizer("tr"),
    "Vietnamese": Phonemizer("vi"),
    "Thai": Phonemizer("th"),
}
_BY_LANGUAGE = {
    "en": _arpabet, "ja": japanese, "zh": _pinyin, "de": _GERMAN, "fr": _FRENCH_MILLEFEUILLE,
    "es": _SPANISH, "it": _ITALIAN, "pt": _PORTUGUESE, "ru": _RUSSIAN,
}  # fmt: skip
_COMMON = (_arpabet, japanese, _ipa)  # tried on every track
_RARE = (_GERMAN, _FRENCH, _FRENCH_MILLEFEUILLE, _ENGLISH_SAMPA, _SPANISH, _ITALIAN, _RUSSIAN)
_PREFIX = re.compile(r"([a-z]{2,3})/(?=\S)")  # DiffSinger's multilingual voices: "en/ay"
_LONG_O_UMLAUT = re.compile(r"(?i)ö(?:h|[^\W\daeiouäöü](?:[aeiouäöü]|\W*$))")
_JUDGED = 200  # hints


def find_phonemizer(name: str) -> Phonemizer:
    """By the name of its class, as a track stores it."""
    own = name.rpartition(".")[2]
    return next((p for key, p in _PHONEMIZERS.items() if re.search(key, own)), Phonemizer())


def is_arpabet(symbols: Sequence[str]) -> bool:
    return all(_ARPABET.fullmatch(symbol.upper()) for symbol in symbols)


def choose_alphabets(
    phonemizer: Phonemizer, texts: Sequence[str], hints: Sequence[str]
) -> list[_Alphabet]:
    """The phonemizer's alphabets. If it names none, the one that spells most of a track's hints."""
    if phonemizer.alphabets or not hints:
        return [*phonemizer.alphabets, *_COMMON]
    words = "".join(texts)
    scripts = [japanese] if re.search("[ぁ-ヿ]", words) else []
    scripts += [_pinyin] if re.search("[一-鿿]", words) and not scripts else []
    rows = [_symbols(_PREFIX.sub("", hint)) for hint in hints[:_JUDGED]]

    def spelled(alphabet: _Alphabet) -> int:
        # A lone word, as in "read[red]", is more likely a respelling than a rare symbol.
        return sum(bool(alphabet(row)) for row in rows if len(row) > 1 or alphabet not in _RARE)

    return [max((*scripts, *_COMMON, *_RARE), key=spelled), *_COMMON]


def read_hint(hint: str, word: str, alphabets: Sequence[_Alphabet]) -> str:
    """The hint in Cantilena's brackets. One in no known alphabet is left as it is."""
    named = [_BY_LANGUAGE[code] for code in _PREFIX.findall(hint) if code in _BY_LANGUAGE]
    symbols = _symbols(_PREFIX.sub("", hint))
    for alphabet in (*named[:1], *alphabets):
        if phonemes := alphabet(symbols):
            # "oe" is typed for both vowels of ö, and the spelling tells the long one.
            if alphabet is _GERMAN and _LONG_O_UMLAUT.search(word):
                phonemes = [phoneme.replace("œ", "ø") for phoneme in phonemes]
            return f"[{' '.join(phonemes)}]"
    return f"[{' '.join(symbols)}]" if symbols else ""


def _symbols(hint: str) -> list[str]:
    return hint.replace(",", " ").split()
