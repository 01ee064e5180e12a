import pytest
from hypothesis import given, settings, strategies as st
from scorekit import direction, part, sound, words

from svs.core.errors import SvsError

N = "C4*4=la"
SEGNO, CODA = direction("<segno/>"), direction("<coda/>")
DC, DS, FINE = words("D.C."), words("D.S."), words("Fine")
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("music", "order"),
    [
        ("N |: N :| N", "1 2 2 3"),
        ("N |: N :|3 N", "1 2 2 2 3"),
        ("N :| N | N :|", "1 1 2 3 2 3"),
        ("|: N |: N :| N :|", "1 2 2 3 1 2 2 3"),
        ("N | [1 N :| [2 N ] | N", "1 2 1 3 4"),
        ("N | [1,2 N :| [3 N ]", "1 2 1 2 1 3"),
        ("N | [1-3 N :| [4 N ]", "1 2 1 2 1 2 1 3"),
        ("N | [1,3 N :| [2 N :| [4 N ]", "1 2 1 3 1 2 1 4"),
        ("N | [1 N :| N", "1 2 1 3"),
        ("N | [1 N ] | N :| [2 N ]", "1 2 3 1 4"),
        ("N | [1 N :| [2 N ] | N :|", "1 2 1 3 4 4"),
        (f"N {FINE} | N {words('D.C. al Fine')}", "1 2 1"),
        (f"N {sound(fine='yes')} | N {sound(dacapo='yes')}", "1 2 1"),
        (f"N {FINE} | N {words('<b>Da Capo al Fine.</b>')}", "1 2 1"),
        (f"N | {SEGNO} N {FINE} | {DS} N", "1 2 3 2"),
        (f"N {SEGNO} | N | N {DS}", "1 2 3 2 3"),
        (f"N {words('To Coda')} | N {words('D.C. al Coda')} | {CODA} N", "1 2 1 3"),
        (f"N {CODA} | N {words('D.C. al Coda')} | {CODA} N :|", "1 2 1 3 1 2 3"),
        (f"N {words('To Coda')} | N {words('D.C. al Coda')} |: {CODA} N :|", "1 2 1 3 3"),
        (
            f"N | {sound(segno='s')} N {sound(tocoda='c')} | N {sound(dalsegno='s')} | "
            f"{sound(coda='c')} N",
            "1 2 3 2 4",
        ),
        (f"{sound(segno='a')} N | {sound(segno='b')} N {sound(dalsegno='a')}", "1 2 1 2"),
        (f"N | [1 N :| [2 N {FINE} ] | N {DC}", "1 2 1 3 4 1 3"),
        (f"N {FINE} | N {DC} :|", "1 2 1 2 1"),
        (f"N | {SEGNO} N | [1 N {DS} ] | [2 N ]", "1 2 3 2 4"),
        (f"N {words('sempre alla fine')} | N {DC}", "1 2 1 2"),
    ],
)
def test_playing_order(hear, music, order):
    heard = hear(music.replace("N ", f"{N} ").removesuffix("N") + N * music.endswith("N"))
    assert (heard.order, heard.warnings) == (order, "")


@pytest.mark.parametrize(
    ("music", "order", "warning"),
    [
        (f"{N} | [1 {N} ] | [2 {N} ]", "1 2 1 3", "bar 2: This ending has no repeat sign"),
        (f"{N} | [1 {N} :| [3 {N} ]", "1 2 1 2 1 3", "bar 2: The endings' numbers"),
        (f"{N} | [2 {N} ]", "1 2", "bar 2: This ending belongs to no repeat"),
        (f"{N} |: {N}", "1 2", "bar 2: The repeat that starts here has no end"),
        (f"{N} | {N} {DS}", "1 2", "bar 2: D.S. has no segno"),
        (f"{N} | {N} {words('D.C. al Fine')}", "1 2 1 2", "bar 2: The jump finds no Fine"),
        (f"{N} {words('To Coda')} | {N}", "1 2", 'bar 1: "To Coda" has no D.C.'),
    ],
)
def test_marks_that_make_no_sense_are_named_and_the_song_goes_on(hear, music, order, warning):
    heard = hear(music)
    assert heard.order == order
    assert warning in heard.warnings


def test_signs_in_any_one_part_steer_all(hear):
    heard = hear(
        part("C5*4=a | D5*4=b | E5*4=c | F5*4=d", name="Soprano"),
        part("C4*4=a | [1 D4*4=b :| [2 E4*4=c ] | F4*4=d", name="Alto"),
        part(f"C3*4 | C3*4 | C3*4 {FINE} | C3*4 {DC}", name="Piano"),
    )
    assert heard.text(0) == heard.text(1) == "a b a c d a c"


def test_bars_keep_their_place_in_the_file(hear):
    bars = hear(part(f"C4=a |: {N} :|", first_bar=0)).song.bars
    assert [(bar.number, bar.index, bar.start) for bar in bars] == [
        ("0", 0, 0),
        ("1", 1, 1),
        ("1", 1, 5),
    ]


@st.composite
def forms(draw):
    """Bars as (before, after) signs, with the order worked out apart from the reader."""
    bars, order, straight = [], [], []
    for kind, size, times in draw(
        st.lists(
            st.tuples(st.sampled_from("pre"), st.integers(1, 3), st.integers(2, 3)),
            min_size=1,
            max_size=4,
        )
    ):
        body = list(range(len(bars), len(bars) + size))
        bars += [["", "|"] for _ in body]
        straight += body
        if kind == "p":
            order += body
            continue
        bars[body[0]][0] = "|:"
        if kind == "r":
            bars[-1][1] = f":|{times}"
            order += body * times
        else:
            bars += [["[1" if times == 2 else "[1,2", ":|"], [f"[{times}", "] |"]]
            order += [*body, len(bars) - 2] * (times - 1) + [*body, len(bars) - 1]
            straight.append(len(bars) - 1)
    if draw(st.booleans()):
        bars.append(["", f"{DC} |"])
        order += [len(bars) - 1, *straight, len(bars) - 1]
    return bars, order


def name_of(index):
    return "b" + chr(97 + index)


@quick
@given(forms(), st.integers(0, 1))
def test_parts_stay_in_step_and_sing_each_syllable_once_a_pass(hear, form, carrier):
    bars, order = form
    rhythms = ["C5*4={0}", "E4*3={0} D4"]
    parts = []
    for at, rhythm in enumerate(rhythms):
        signs = bars if at == carrier else [["", "|"]] * len(bars)
        music = [f"{a} {rhythm.format(name_of(n))} {b}" for n, (a, b) in enumerate(signs)]
        parts.append(part(" ".join(music), name=f"Voice {at}"))
    heard = hear(*parts)
    assert heard.text(0) == heard.text(1).replace(" _", "") == " ".join(map(name_of, order))
    assert heard.starts(0) == heard.starts(1)[::2] == [4 * at for at in range(len(order))]


@quick
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["", "", "|:", "[1", "[2", "[1,2", "[3", SEGNO, CODA]),
            st.sampled_from(["", "", DC, DS, FINE, CODA, "]", words("To Coda")]),
            st.sampled_from(["|", ":|", ":|3"]),
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from([None, "all", "2", "2,1,2"]),
)
def test_any_muddle_of_signs_ends_with_the_right_words_in_each_bar(hear, signs, verses):
    music = " ".join(
        f"{a} C4*4={name_of(n)}/{name_of(n)}x {b} {c}" for n, (a, b, c) in enumerate(signs)
    )
    try:
        heard = hear(music, verses=verses)
    except SvsError as error:
        assert "nobody sings" in str(error)
        return
    expected = [name_of(bar.index) + "x" * (bar.verse - 1) for bar in heard.song.bars]
    assert heard.text().split() == expected
