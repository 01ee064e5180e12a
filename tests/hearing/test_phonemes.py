"""Sung phonemes have the spectra that a phonetician expects of them."""

import pytest
from earkit import band_db
from scorekit import part, write

import svs
from svs.dsp.acoustics import note_name


def sing(folder, voice, midi, lyrics):
    """A syllable each second, from the first second on."""
    music = " ".join(f"{note_name(midi)}=[{lyric}]" for lyric in lyrics)
    score = write(folder, part(f"r {music}", time=None))
    return svs.render(score, voice=voice, language="it", cache=False).samples


def test_the_five_vowels_differ_as_they_should(tmp_path, voice, midi):
    samples = sing(tmp_path, voice, midi, [f"m·{vowel}" for vowel in "ieaou"])

    def contrast(band_hz, against_hz):
        return {
            vowel: band_db(samples, at + 0.2, at + 0.7, *band_hz)
            - band_db(samples, at + 0.2, at + 0.7, *against_hz)
            for at, vowel in enumerate("ieaou", 1)
        }

    openness = contrast((620, 1400), (100, 520))  # the first formant rises with the jaw's drop
    frontness = contrast((1700, 3200), (700, 1400))  # and the second as the tongue comes forward
    # In the classical singers' recordings, "e" and "a" overlap on both measures.
    front = "i" if voice in ("soprano", "alto", "tenor", "bass") else "ie"
    assert openness["a"] > max(openness[vowel] for vowel in front) + 6
    rounding = contrast((1100, 1900), (100, 520))  # u's second formant lies where a's first does
    assert rounding["a"] > rounding["u"] + 6
    assert min(frontness[vowel] for vowel in front) > max(frontness["a"], frontness["o"]) + 3
    assert frontness["e"] > frontness["o"] + 3
    assert frontness["i"] > frontness["u"] + 3


@pytest.mark.parametrize("vowel", "ai")
def test_s_hisses_before_the_beat_and_m_hums(tmp_path, voice, midi, vowel):
    samples = sing(tmp_path, voice, midi, [f"{consonant}·{vowel}" for consonant in "msm"])
    s, m = (
        band_db(samples, at - 0.07, at - 0.03, 4000, 10_000)
        - band_db(samples, at - 0.07, at - 0.03, 100, 1000)
        for at in (2, 3)
    )
    assert s > 0 and m < -20
