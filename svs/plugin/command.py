"""For commands: shared options, files, progress, voices and recipes. May change."""

from typing import TYPE_CHECKING

from svs.core.lazy import late_imports

if TYPE_CHECKING:
    from svs.cli import options as options
    from svs.core.console import say as say
    from svs.core.errors import (
        Advice as Advice,
        Message as Message,
        Option as Option,
        choices as choices,
        require as require,
    )
    from svs.core.files import (
        check_writable as check_writable,
        make_folder as make_folder,
        read_text as read_text,
        write_bytes as write_bytes,
    )
    from svs.core.outputs import check_outputs as check_outputs
    from svs.core.paths import cache_folder as cache_folder
    from svs.core.progress import Report as Report, progress as progress
    from svs.core.threads import count_threads as count_threads
    from svs.synthesis.curve_file import read_curve as read_curve
    from svs.synthesis.curves import PitchCurve as PitchCurve
    from svs.training.engine.distributed import process_group as process_group
    from svs.voice.manifest import open_voice as open_voice
    from svs.voice.recipe import from_keys as from_keys, parse_value as parse_value

__getattr__, __all__ = late_imports(
    __name__,
    {
        "svs.cli": "options",
        "svs.core.console": "say",
        "svs.core.errors": "Advice Message Option choices require",
        "svs.core.files": "check_writable make_folder read_text write_bytes",
        "svs.core.outputs": "check_outputs",
        "svs.core.paths": "cache_folder",
        "svs.core.progress": "Report progress",
        "svs.core.threads": "count_threads",
        "svs.synthesis.curve_file": "read_curve",
        "svs.synthesis.curves": "PitchCurve",
        "svs.training.engine.distributed": "process_group",
        "svs.voice.manifest": "open_voice",
        "svs.voice.recipe": "from_keys parse_value",
    },
)
