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
        ("middle-after-single", "sin ðə tʃɪl dɹən pleɪ", None),
        ("old-lexicon", "nɛ sine", "Write /sine/ if that is meant, or <sine>"),
        ("backing-vowels", "u u ðə naɪt ɪz lɔŋ ænd wi sɪŋ u", None),
        ("letter-names", "eɪ bi si di wi kæn spɛl ɪt ɛl ɛm ɛn fɔɹ", None),
        ("abc-amp", "ju ænd mi tu", None),
        ("latin-u-for-v", "a vɛ vir ɡɔ nɔ va luks ɛt vi ta nɔ stra in ju sti tsi a", None),
        ("umlauts-spelled-out", "di bɔɪ mə zɪnt zo ɡɾyn ʔʊnt deʁ fɾy lɪŋ", None),
        ("midi-bare-latin", "dɔ na nɔ bis pa tʃɛm dɔ na", None),
        ("syllables-without-hyphens", "bju ti ʌv ði ɔ ɹi ɛnt", "beau-ty, or-i-ent"),
    ],
)
def test_the_words_are_read_as_a_choir_director_would(name, phonemes, warning):
    (sung,) = pronounce_song(read_song(next(CASES.glob(f"{name}.*"))))
    warnings = [notice.message for notice in sung.warnings if not notice.routine]
    assert phonemes in spelled(sung)
    assert len(warnings) == bool(warning) and all(warning in message for message in warnings)
