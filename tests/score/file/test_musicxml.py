import io
import random
import re
import unicodedata
import zipfile
from xml.etree import ElementTree

import pytest
from scorekit import EXAMPLES, part, score, sound, write

from svs.core.errors import SvsError
from svs.score import read_song, read_xml

FRENCH = score("C4=Où C4=é- C4=-tait C4=l'âme", title="Song")
JAPANESE = score("C4=が C4=っ C4=こ C4=ー", title="Song")
KATAKANA = score("C4=ガ C4=ラ C4=ス C4=ー", title="Song")
DOCTYPE = '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0//EN" "partwise.dtd">'


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, name="song.musicxml"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_song(tmp_path / name)

    return read_bytes


def declaring(text, encoding):
    head, body = text.split("\n", 1)
    return body if encoding is None else f"{head.replace('UTF-8', encoding)}\n{body}"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("declared", [None, "UTF-8", "UTF-16", "Shift_JIS", "ISO-8859-1", "hex"])
def test_every_encoding_however_it_is_declared(read, declared):
    unicode = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
    for text, legacy in [(FRENCH, ["latin-1"]), (JAPANESE, ["shift_jis", "euc_jp"])]:
        for encoding in unicode + legacy:
            assert read(declaring(text, declared).encode(encoding)) == read(text), encoding


def test_other_code_pages_are_read_if_named_and_never_guessed(read):
    text = score("C4=你 C4=好 C4=世 C4=界")
    assert read(declaring(text, "GB2312").encode("gbk")) == read(text)
    with pytest.raises(SvsError, match=r"line \d+: .*save it as UTF-8"):
        read(text.encode("gbk"))


def test_damaged_utf8_is_not_read_as_a_code_page(read):
    with pytest.raises(SvsError, match="damaged"):
        read(FRENCH.encode().replace(b"tait", b"t\xffit"))


def test_ways_of_typing(read):
    assert read(unicodedata.normalize("NFD", FRENCH)) == read(FRENCH)
    assert read(FRENCH.replace("'", "’").encode("cp1252")) == read(FRENCH)
    assert read(re.sub(r">([^<\n]+)<", r"> \1 <", FRENCH)) == read(FRENCH)
    assert read("\r\n " + FRENCH.replace("\n", "\r\n") + "\x1a") == read(FRENCH)
    narrow = KATAKANA.translate(str.maketrans({"ガ": "ｶﾞ", "ラ": "ﾗ", "ス": "ｽ", "ー": "ｰ"}))
    assert read(narrow) == read(narrow.encode("shift_jis")) == read(KATAKANA)


def test_a_doctype_or_a_namespace_changes_nothing(read, tmp_path):
    (tmp_path / "partwise.dtd").write_text("This would be a syntax error, were it read.")
    assert read(FRENCH.replace("\n", f"\n{DOCTYPE}\n", 1)) == read(FRENCH)
    assert read(FRENCH.replace("<score-partwise", '<score-partwise xmlns="urn:x"')) == read(FRENCH)


def test_compressed_scores_and_wrong_extensions(read):
    listing = "<container><rootfiles><rootfile full-path='it's.xml'/></rootfiles></container>"
    packed = zipped({"META-INF/container.xml": listing, "a.xml": JAPANESE, "it's.xml": FRENCH})
    for name in ("song.mxl", "song.musicxml", "song"):
        assert read(packed, name) == read(FRENCH, name) == read(FRENCH)
    assert read(zipped({"song.xml": FRENCH.encode("utf-16"), "__MACOSX/._song.xml": ""})) == read(
        FRENCH
    )


def test_timewise(read, tmp_path):
    source = EXAMPLES / "drink-to-me-only.musicxml"
    root = ElementTree.parse(source).getroot()
    root.tag, parts = "score-timewise", root.findall("part")
    for measures in zip(*parts, strict=True):
        bar = ElementTree.SubElement(root, "measure", measures[0].attrib)
        for owner, measure in zip(parts, measures, strict=True):
            ElementTree.SubElement(bar, "part", owner.attrib).extend(measure)
    for owner in parts:
        root.remove(owner)
    assert read(ElementTree.tostring(root)) == read_song(source)
    assert read_xml(tmp_path / "song.musicxml").tag == "score-partwise"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"Dear Sir,", "not a MusicXML score"),
        (b"<letter></letter>", "not a MusicXML score"),
        (FRENCH[:400], r"line \d+: the XML is damaged or cut short"),
        (zipped({"a.xml": FRENCH})[:-30], "compressed file is damaged"),
        (zipped({"a.txt": ""}), "exactly one MusicXML score"),
        (b"MThd\0\0\0\6", "MIDI.*export"),
        (b"%PDF-1.7", "PDF.*Export"),
        (b"<score-partwise/>", "no notes"),
        (score("r*4"), "no notes"),
        (FRENCH.replace("<step>C", "<step>H"), "Voice, bar 1: 'H4' is not a pitch"),
        (FRENCH.replace("<duration>48", "<duration>nan"), "Voice, bar 1: 'nan' is not a duration"),
        (FRENCH.replace("<work>", "<a>" * 500 + "</a>" * 500 + "<work>"), "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_bad_files_are_named_with_the_reason(read, data, message):
    with pytest.raises(SvsError, match=rf"song\.musicxml: .*{message}"):
        read(data)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "none.musicxml", tmp_path):
        with pytest.raises(SvsError, match="cannot be read"):
            read_song(path)


def test_no_entity_is_expanded(read, tmp_path):
    (tmp_path / "word.txt").write_text("word")
    for value in ('"word"', f'SYSTEM "{(tmp_path / "word.txt").as_uri()}"'):
        text = FRENCH.replace("\n", f"\n<!DOCTYPE score-partwise [<!ENTITY e {value}>]>\n", 1)
        for encoding in ("utf-8", "utf-16"):
            with pytest.raises(SvsError, match=r"line 2: .*never expanded"):
                read(text.replace("tait", "&e;").encode(encoding))


def test_the_size_limit_holds_before_and_after_unzipping(read, tmp_path):
    path = tmp_path / "large.musicxml"
    with path.open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(SvsError, match="100 MB"):
        read_song(path)
    with pytest.raises(SvsError, match="100 MB"):
        read(zipped({"a.xml": bytes(101 * 2**20)}))


@pytest.mark.parametrize(
    "music",
    [
        "C4*7201=a",
        "C4*4=a :|1801",
        "C4*4=a :|999999999999",
        "|: C4*4=a |: C4*4=a |: C4*4=a :|999 C4*4=a :|999 C4*4=a :|999",
        f"{sound(tempo=0.01)} C4*4=a",
        "C4*999999999999=a",
    ],
)
def test_the_limit_of_two_hours(hear, music):
    with pytest.raises(SvsError, match="2 hours"):
        hear(part(music, tempo=None if "sound" in music else 60))


def test_too_many_notes_are_refused_before_they_are_parsed(read):
    with pytest.raises(SvsError, match="300,000 notes"):
        read("<score-partwise>" + "<note></note>" * 300_001)


def test_two_hours_and_64_singers_are_allowed(hear):
    assert hear("C4*4=a :|1800").song.seconds == 7200
    assert len(hear(*["C4*4=a"] * 64).names) == 64


def test_the_limit_of_64_singers_counts_chords(hear):
    for parts in (["C4*4=a"] * 65, ["C4+E4*4=a"] * 33):
        with pytest.raises(SvsError, match="64 singers"):
            hear(*parts)


def test_the_title_is_the_files_name_where_there_is_none(tmp_path):
    assert read_song(write(tmp_path, "C4=a", name="air.xml")).title == "air"
    assert read_song(write(tmp_path, "C4=a", title=" An\nAir ")).title == "An Air"


def test_spoiled_scores_give_sound_notes_or_a_refusal(read):
    chance = random.Random(0)
    source = (EXAMPLES / "drink-to-me-only.musicxml").read_text(encoding="utf-8")
    values = ["", "0", "-1", "1", "2", "7", "0.001", "nan", "1e308", "x", "stop", "start"]
    outcomes = set()
    for _ in range(60):
        root = ElementTree.fromstring(source)
        parents = [element for element in root.iter() if len(element)]
        for parent in chance.sample(parents, 12):
            child = chance.choice(list(parent))
            if (roll := chance.random()) < 0.3:
                parent.remove(child)
            elif roll < 0.5:
                parent.append(ElementTree.Element(chance.choice(["chord", "grace", "cue"])))
            elif child.attrib:
                child.set(chance.choice(list(child.attrib)), chance.choice(values))
            elif child.tag not in ("step", "octave"):
                child.text = chance.choice(values)
        try:
            song = read(ElementTree.tostring(root))
        except SvsError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for singer in song.parts:
            times = [time for note in singer.notes for time in (note.start, note.end)]
            assert times == sorted(times)
            assert all(0 <= note.start < note.end <= song.seconds for note in singer.notes)
    assert outcomes == {"read", "refused"}
