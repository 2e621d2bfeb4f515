"""Orders: all that a stage needs to know, and the digest by which its results are known.

A digest covers the stage's settings, its code and the digest of the stage before. A stage's results
are current if they carry the digest that the study gives now, were made from the stores that are
there now, and are whole. No time is read.
"""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.pipeline.publish import PRIVATE
from izhi_core.source.loading import load_code
from izhi_core.store.manifest import damage, read_manifest
from izhi_core.study.identity import digest
from izhi_core.study.loading.searchable import closes_in_on_rheobase
from izhi_core.study.study import Study
from izhi_core.version import __version__

# A larger store is checked by its files' sizes here, and by their checksums when a job reads it.
READ_UP_TO = 2**30

_MEASURING = (
    "store",
    "measures",
    "study/keys/analysis.py",
    "study/conditions/design.py",
    "study/conditions/readout.py",
    "inference/tables.py",
    "pipeline/stages.py",
)
_COMPARING = (*_MEASURING, "inference", "study/keys/spec.py")
_RUNNING = ("pipeline/runner.py", "pipeline/searching.py", "study/keys/questions.py")
_SEARCHING = (
    *(part for part in _MEASURING if part != "inference/tables.py"),
    *_RUNNING,
    *(f"inference/{name}.py" for name in ("thresholds", "fitting", "stopping", "statistics")),
    *(f"inference/{name}.py" for name in ("crossings", "noisy_thresholds", "parabolas")),
)
_CHECKING = (
    *_COMPARING,
    *_RUNNING,
    "pipeline/checking.py",
    "pipeline/rheobase.py",
    "study/conditions/checks.py",
)
# Assembly only copies, so the format's version stands for its code.
_CODE: dict[str, tuple[str, ...]] = {
    "assemble": (),
    "analyse": _MEASURING,
    "compare": _COMPARING,
    "draw": (*_COMPARING, "models", "figures", "report"),
}
STAGES = tuple(_CODE)
MAKER_OF = {"spikes.zarr": "assemble", "metrics.zarr": "analyse"}


class Order(NamedTuple):
    stage: str
    folder: str  # of the study's results
    digest: str
    inputs: dict[str, str]  # the digest that each store that it reads must have
    code: list[str]
    settings: dict[str, Any]

    @property
    def staging(self) -> Path:
        """Where its results wait, whole, until they take the old ones' place."""
        return Path(self.folder, PRIVATE, f"{self.stage}-{self.digest}")

    def is_current(self) -> bool:
        folder = Path(self.folder)
        if self.stage == "assemble":  # 0.1.0 wrote no receipts, and its spikes stay current
            manifest = read_manifest(folder := folder / "spikes.zarr")
        else:
            manifest = read_manifest(folder / PRIVATE, f"{self.stage}.json")
        if manifest is None or manifest.get("order") != self.digest:
            return False
        if manifest.get("read", {}) != self.input_contents():
            return False
        return damage(folder, manifest, read_up_to=READ_UP_TO) is None

    def input_contents(self) -> dict[str, str]:
        """A digest of what each input holds, as the same order need not give the same twice."""
        return {name: digest(read_manifest(Path(self.folder, name))) for name in self.inputs}


def orders_of(study: Study, folder: Path) -> dict[str, Order]:
    spec = study.spec

    def order(stage: str, inputs: dict[str, str], known_by: Any = None, **settings: Any) -> Order:
        code = code_digests(stage, settings)
        return Order(
            stage, str(folder), digest([inputs, code, known_by or settings]), inputs, code, settings
        )

    runs = spikes_settings(study, study.run_ids)
    assemble = Order("assemble", str(folder), digest(runs), {}, [], runs)
    analysis = spec.analysis.model_dump(mode="json")
    # For the report. Without their file and line, or moving a line would redo the analysis.
    warnings = [re.sub(r"^(.*?:\d+: )+", "", each) for each in study.warnings]
    # The files of measures count by their code and the data that they load, not by their place.
    loaded = [load_code(path).values for path in spec.analysis.custom]
    if spec.question:  # then assembly begins with the search, which settles the runs
        key = "find" if spec.find else "fit" if spec.fit else "until"
        asked: dict[str, Any] = {"question": {key: spec.question.model_dump(mode="json")}}
        asked["question"]["is_exact"] = study.is_exact
        asked |= runs | {"baseline": study.baseline if spec.until else {}}
        how: dict[str, Any] = analysis | {"measures": None, "also": [], "headline": []}
        known_by = [asked, how | {"custom": loaded}]
        assemble = order("assemble", {}, known_by, **asked, analysis=how, folder=study.folder)
    spikes = {"spikes.zarr": assemble.digest}
    own: dict[str, Any] = {"baseline": study.baseline, "warnings": warnings}
    own |= {"step_is_unchecked": study.step_is_unchecked, "checks": spec.checks}
    own["rheobase"] = closes_in_on_rheobase(study)
    wherever = [analysis | {"custom": loaded}, own]
    analyse = order("analyse", spikes, wherever, **own, analysis=analysis, folder=study.folder)
    metrics = {"metrics.zarr": analyse.digest}
    expect = [each.model_dump(by_alias=True) for each in spec.expect]
    draw = order(
        "draw",
        spikes | metrics,
        name=study.name,
        path=str(study.path),
        text=study.text,
        description=spec.description,
        raster_window_ms=spec.raster_window_ms,
        expect=expect,
    )
    orders = assemble, analyse, order("compare", metrics, expect=expect), draw
    return {each.stage: each for each in orders}


def spikes_settings(study: Study, run_ids: list[str]) -> dict[str, Any]:
    """Every released spikes.zarr carries the digest of exactly this."""
    return {"design": study.design.to_json(), "run_ids": run_ids}


def code_digests(stage: str, settings: dict[str, Any]) -> list[str]:
    """Of the stage's own code, and of the user's measures with their helpers."""
    custom = settings.get("analysis", {}).get("custom", [])
    parts = _SEARCHING if "question" in settings else _CODE[stage]
    parts = _CHECKING if settings.get("checks") or settings.get("rheobase") else parts
    return [*map(_source_digest, parts), *(load_code(Path(x)).digest for x in custom)]


@cache
def _source_digest(part: str) -> str:
    path, found = Path(__file__).parents[1] / part, hashlib.sha256(__version__.encode())
    for file in [path] if path.is_file() else sorted(path.rglob("*")):
        if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith("."):
            found.update(file.read_bytes())
    return found.hexdigest()[:24]
