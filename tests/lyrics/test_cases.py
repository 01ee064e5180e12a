"""Scores whose words were once misread, from the file to the phonemes."""

from pathlib import Path

import pytest
from lyrickit import spelled

from svs.lyrics.pronounce import pronounce_song
from svs.score import read_song

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "phonemes", "warning"),
    [
        ("short-latin-as-english", "ɔ ma ɲum mi stɛ ɾi um", None),
        ("two-languages-in-a-line", "tə naɪt vɛ ni tɛ a dɔ ɾɛ mus dɔ mi num", "read as Latin"),
        ("unknown-language-silent", "ny ɡor su lən", "Swedish"),
        ("hymn-word-endings", "waɪd nɪs ʌv ðə feɪd lɪs skaɪ ðæt tʃeɪn dʒɪθ", None),
        ("hymn-apostrophes", "niθ ðə stɑɹz ðaʊlt ɔɹ teɪk", None),
        ("bible-names", "næ zə ɹin ɪn dɑɹk ɡɛθ sɛ mə ni", None),
        ("syllables-dealt-wrongly", "mɪ stɪɹ jəs bæp tɪzm", None),
        ("syllables-without-hyphens", "bju ti ʌv ði ɔ ɹi ɛnt", "beau-ty, or-i-ent"),
    ],
)
def test_the_words_are_read_as_a_choir_director_would(name, phonemes, warning):
    (sung,) = pronounce_song(read_song(CASES / f"{name}.musicxml"))
    assert phonemes in spelled(sung)
    assert len(sung.warnings) == bool(warning)
    assert all(warning in notice.message for notice in sung.warnings)
