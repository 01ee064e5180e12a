"""Voices from speech, and from several people."""

import numpy as np
import pytest
from corpuskit import TINY, make_corpus
from earkit import level_db
from scorekit import write
from speechkit import make_speech

import svs
from svs.context.features import build_context
from svs.metrics.mcd import distortion_db
from svs.synthesis.singer import Singer
from svs.training.dataset import gather
from svs.training.people import read_people
from svs.training.train import Request, train_voice
from svs.voice.manifest import open_voice
from svs.voice.recipe import Recipe

SAMPLED = {"f0.generation": "sampled", "spectrum.generation": "sampled", "spectrum.tone_units": 16}


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    make_corpus(folder / "singer", 3)
    make_speech(folder / "readings", 5, formants=1.15)
    listing = '[singer]\n[speaker]\nfolder = "readings"\nLanguage = "JA"\n'
    (folder / "people.toml").write_text(listing)
    return folder


def test_a_singer_and_a_speaker_share_a_voice(people, tmp_path):
    (tmp_path / "tiny.toml").write_text(TINY)
    said = []
    request = Request(people, tmp_path / "both", tmp_path / "tiny.toml", keys=SAMPLED, threads=1)
    voice = train_voice(request, say=said.append)
    assert voice.manifest.styles == ("singer", "speaker")
    assert not [line for line in said if "left out" in line]
    singer, speaker = voice.weights(voice.manifest.models["spectrum.dar"])["tracts"][:2]
    assert speaker - singer == pytest.approx(12 * np.log2(1.15), abs=0.8)
    score = write(tmp_path, "r C4=さ E4=み")
    one, other = (
        svs.render(score, voice=voice.folder, keys={"expression.style": style}).samples
        for style in voice.manifest.styles
    )
    assert -30 < level_db(other, 1.2, 2.8) < -6
    assert level_db(one - other, 1.2, 2.8) > level_db(other, 1.2, 2.8) - 10


def test_speech_gives_a_shipped_voice_its_tone_and_leaves_the_rest(people, tmp_path):
    keys = {"spectrum.max_steps": 20, "spectrum.batch_size": 4}
    request = Request(people / "readings", tmp_path / "mine", parent="alto", keys=keys, threads=1)
    voice, parent = train_voice(request), open_voice("alto")
    assert voice.manifest.language == "ja"
    assert voice.recipe.keys("timing")["consonant_scale"] > 1
    assert voice.manifest.range[1] > 72  # it sings higher than it spoke, which was up to G4
    ours, theirs = ({k: m.sha256 for k, m in v.manifest.models.items()} for v in (voice, parent))
    assert [key for key in theirs if ours[key] != theirs[key]] == ["spectrum.dar"]
    new, old = (each.weights(each.manifest.models["spectrum.dar"]) for each in (voice, parent))
    assert np.array_equal(new["trunk.first.weight"], old["trunk.first.weight"])

    clip = gather(request, None, 1, lambda done, note: None).validation[0]
    context, truth = build_context(clip.timeline), clip.acoustics().mel_cepstrum

    def distance(each):
        made = Singer(each, Recipe()).spectrum.generate(context, np.random.default_rng(0))
        return distortion_db(made.mel_cepstrum, truth)[context.nucleus].mean()

    assert distance(voice) < 0.8 * distance(parent)


@pytest.mark.parametrize(
    ("listing", "message"),
    [
        ("", "names nobody"),
        ("[anna", "not valid TOML"),
        ("format = 2\n[anna]", "format 2 is unknown"),
        ('language = "de"', "'language' is not a person"),
        ('[anna]\nlangauge = "de"', "no key 'langauge'.*language"),
        ("[anna]\nlanguage = 1", "must be text"),
        ("[bert]", "has no folder"),
    ],
)
def test_a_faulty_listing_is_refused_by_name(tmp_path, listing, message):
    (tmp_path / "anna").mkdir()
    (tmp_path / "people.toml").write_text(listing)
    with pytest.raises(svs.SvsError, match=f"people.toml: .*{message}"):
        read_people(tmp_path)
