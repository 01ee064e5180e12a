from pathlib import Path

from svs.core.paths import path_for_c


def test_a_folder_with_too_long_a_path_gets_a_short_one(tmp_path):
    folder = tmp_path / ("合唱" * 30) / "data"
    folder.mkdir(parents=True)
    (folder / "table").write_text("here")
    short = path_for_c(folder)
    assert len(short.encode()) <= 150 and Path(short, "table").read_text() == "here"
    assert path_for_c(tmp_path, 500) == str(tmp_path)
