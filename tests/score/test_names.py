import pytest
from scorekit import part

from svs.core.errors import SvsError
from svs.score.staves.names import is_voice, split_name, voice_type

TUNE = "C5=a D5=b E5=c F5=d"
WOMEN, MEN = f"{TUNE} & E4 F4 G4 A4", "C4 C4 C4 C4 & C3 D3 E3 F3"
SATB = ["Soprano", "Alto", "Tenor", "Bass"]
DOWN = (
    "{<attributes><transpose><chromatic>0</chromatic>"
    "<octave-change>-1</octave-change></transpose></attributes>}"
)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "soprano",
            "Soprano 1|SOPRAN|Sopraan|Sop.|S1|S. II|Descant|Cantus|Сопрано|ソプラノ|女高音",
        ),
        (
            "alto",
            "Mezzo-soprano|Mezzo Soprano|Alt|Contralto|Countertenor|A.|Alto (or Tenor)|アルト",
        ),
        ("tenor", "Ténor|Tenore II|2nd Tenor|Ten.|T1|Taille|テノール"),
        ("bass", "Baritone|Bari|Bass-baritone|Baß|Bajo|Baixo|Bar.|B2|Basse|Бас"),
        (None, "Voice|Men|Choir B|Alto Sax|Basso continuo|B.c.|Ten Little Voices|Lead Vocal|Piano"),
    ],
)
def test_a_name_tells_the_voice_type(kind, names):
    assert {name: voice_type(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), kind
    )


@pytest.mark.parametrize(
    ("name", "voices"),
    [
        ("SA", "Soprano|Alto"),
        ("T./B.", "Tenor|Bass"),
        ("SSA", "Soprano 1|Soprano 2|Alto"),
        ("Sopran und Alt", "Sopran|Alt"),
        ("Tenor I & II", "Tenor I|Tenor II"),
        ("Soprano, Mezzo Soprano", "Soprano|Mezzo-Soprano"),
        ("BASS", ""),
        ("Bass Baritone", ""),
        ("Soprano 1", ""),
        ("Lead Guitar", ""),
    ],
)
def test_a_name_lists_its_voices(name, voices):
    assert "|".join(split_name(name)) == voices


@pytest.mark.parametrize(
    ("upper", "lower"), [("SA", "TB"), ("S A", "T B"), ("S", "B"), ("Women", "Men"), ("Choir", "")]
)
def test_a_closed_score_is_four_voices(hear, upper, lower):
    heard = hear(part(WOMEN, name=upper), part(MEN, name=lower, clef="F"))
    assert (heard.names, heard.warnings) == (SATB, "")
    assert [singer.voice_type for singer in heard.song.parts] == [name.lower() for name in SATB]
    assert [singer.staff for singer in heard.song.parts] == [(0, 1), (0, 1), (1, 1), (1, 1)]
    assert not any(singer.section for singer in heard.song.parts)


def test_a_mens_closed_score_has_no_sopranos(hear):
    upper = "E4=a F4=b G4=c E4=d & C4 C4 D4 C4"
    heard = hear(part(upper, name="", clef="G8"), part(MEN, name="", clef="F"))
    assert heard.names == ["Tenor 1", "Tenor 2", "Bass 1", "Bass 2"]


def test_a_better_name_takes_nobody_elses(hear):
    choir = part(WOMEN, name=""), part(MEN, name="", clef="F"), part(TUNE, name="Soprano")
    assert hear(*choir).names == ["Soprano (2)", "Alto", "Tenor", "Bass", "Soprano"]


def test_a_voice_type_chooses_a_part_that_is_called_otherwise(hear):
    choir = part(TUNE, name="S"), part(TUNE, name="Alt"), part("C4*4=a", name="X", clef="G8")
    assert hear(*choir, parts=("Alto", "tenor")).names == ["Alt", "X"]


@pytest.mark.parametrize(
    ("name", "clef", "music", "first"),
    [
        ("Baritone", "G", "E4*2=a G4*2=b", 52),
        ("Men", "G", "A4*2=a B4*2=b", 57),
        ("Voice", "G8", "C5*2=a D5*2=b", 60),
        ("Voice", "G8", f"{DOWN} C4*2=a A3*2=b", 60),
        ("Soprano", "G", f"{DOWN} C5*2=a A4*2=b", 72),
        ("Tenor", "G8", f"{DOWN} C5*2=a A4*2=b", 60),  # the transposition is right
        ("Tenor", "G", "E4*2=a C4*2=b", 64),
        ("Voice", "G", "C5*2=a D5*2=b", 72),
        ("B", "G", "C5*2=a D5*2=b", 72),  # of a round
        ("Alto Sax", "G", "C5*2=a D5*2=b", 72),
    ],
)
def test_the_octave_suits_the_voice(hear, name, clef, music, first):
    assert hear(part(music, name=name, clef=clef)).pitches()[0] == first


def test_womens_barbershop_stays_where_it_is(hear):
    heard = hear(part(WOMEN, name="Tenor Lead"), part("E4*4 & A3*4", name="Bari Bass", clef="F"))
    assert (heard.pitches()[0], heard.warnings) == (72, "")
    assert not any(singer.male for singer in heard.song.parts)


def test_an_octave_moves_a_whole_section(hear):
    heard = hear(part("C5*2=a E4+C5*2=b", name="Alto"), octaves=("Alto = −1",))
    assert (heard.pitches(0), heard.pitches(1)) == ([60, 60], [60, 52])


@pytest.mark.parametrize(
    "name",
    ["B.c.", "Basso continuo", "Reduction", "Klavierauszug", "Accomp.", "Pno.", "Vc.", "伴奏"],
)
def test_an_accompaniment_borrows_no_words(hear, name):
    heard = hear(TUNE, part("C3 D3 E3 F3", name=name, clef="F"))
    assert (heard.names, heard.warnings, is_voice(name)) == (["Voice"], "", False)


def test_a_staff_of_unknown_use_is_sung_or_played_with_a_warning(hear):
    along, apart = part("C4 D4 E4 F4", name="Staff 2"), part("C4*4", name="Staff 2")
    assert "--play 2" in hear(TUNE, along).warnings
    assert "--sing 2" in hear(TUNE, apart).warnings
    played, sung = hear(TUNE, along, play=("staff 2",)), hear(TUNE, apart, sing=("2",))
    assert (played.names, len(played.song.accompaniment), played.warnings) == (["Voice"], 4, "")
    assert (sung.text(1), sung.warnings) == ("a b c d", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sing": ("Oboe",)}, "--sing: there is no staff 'Oboe'.*Voice"),
        ({"play": ("Voice",)}, "no staff to sing"),
        ({"sing": ("1",), "play": ("1",)}, "both name staff 1"),
        ({"play": "Voice"}, "names no staff"),
        ({"octaves": ("Voice",)}, "Tenor=-1"),
        ({"octaves": ("Voice=-12",)}, "-3 to 3"),
        ({"octaves": ("Tenor=1",)}, "no sung part 'Tenor'"),
    ],
)
def test_a_wrong_override_is_refused(hear, options, message):
    with pytest.raises(SvsError, match=message):
        hear(TUNE, **options)


@pytest.mark.parametrize(
    ("music", "text"),
    [
        ("C5*4=go. | C5*4 | D5*4 | C5*4=on", "go on"),
        ("C5*2=go r*2 | C5*4 | C5*4=on | r*2 D5*2", "go on"),
        ("C5*4=go- | D5*4 | E5*4 | C5*4=-ing", "go- _ _ ing"),
        ("C5*4(=go. | D5*4 | E5*4) | C5*4=on", "go _ _ on"),
    ],
)
def test_an_interlude_is_no_melisma(hear, music, text):
    assert hear(part(music, name="Organ")).text() == text


def test_a_name_is_the_same_with_its_accent_typed_apart(hear):
    for typed, asked in (("Te\u0301nor", "Ténor"), ("Ténor", "Te\u0301nor")):
        (singer,) = hear(part("C4*4=a", name=typed), parts=(asked,)).song.parts
        assert (singer.name, singer.voice_type) == ("Ténor", "tenor")


@pytest.mark.parametrize("alto", [f"{DOWN} G4*2=a A4*2=b", "G3*2=a A3*2=b"])
def test_an_alto_does_not_stay_under_the_tenor(hear, alto):
    tenor = part("D4*2=a E4*2=b", name="Tenor", clef="G8")
    heard = hear(part(TUNE, name="Soprano"), part(alto, name="Alto"), tenor)
    assert heard.pitches(1) == [67, 69]
    assert "--octave Alto=0" in (heard.routine if DOWN in alto else heard.warnings)
    assert hear(part(alto, name="Alto")).pitches() == ([67, 69] if DOWN in alto else [55, 57])
