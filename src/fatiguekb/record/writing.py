"""The record of a calculation. It holds no clock and no folder, so the same inputs give the same bytes."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fatiguekb.cases.named_path import named_path
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.files.text import file_hash
from fatiguekb.materials import BUILT_IN, Material
from fatiguekb.record.embedding import embedded_method, hash_of, placeless
from fatiguekb.record.line_ends import neutral_hash
from fatiguekb.record.selection import reach_of
from fatiguekb.version import __version__

HTML_ID = "fatiguekb-record"
PDF_ATTACHMENT = "fatiguekb-record.json"
# In the details of a calculation that was repeated from a saved record: that record, which it stands for.
SAVED = "saved record"


def record_of(calculation: Calculation) -> dict[str, Any]:
    """The full JSON result. It shares nothing with the calculation or with any other record."""
    if SAVED in calculation.details:
        return _copy(calculation.details[SAVED])
    case, reach = calculation.case, reach_of(calculation)
    parts = embedded_method(case.method, case.units, reach)
    typed = _copy({"case": case.document.data, "material": _material(case.material)})
    models = _models(calculation, parts["rules"]) if reach is None else {}
    providers = [*(pack["provider"] for pack in parts["packs"]), *models.values()]
    if case.material and _is_from_plugin(case.material):
        providers.append(case.material.origin)
    providers += _reading_plugins(calculation)
    audit = {
        "program": _program(calculation),
        "plugins": sorted(set(providers) - {"", BUILT_IN}),
        "models": models,
        "packs": parts.pop("packs"),
        "files": list(_files(calculation)),
        **typed,
    }
    hashes = {name: hash_of(part) for name, part in audit.items() if name != "packs"}
    audit |= {"hashes": hashes | parts.pop("hashes"), **parts}
    result = calculation.to_dict() | _copy(calculation.sections)
    return result | {"verdict": overall_verdict(result["verdict"], result), "audit": audit}


def overall_verdict(verdict: str, record: Mapping[str, Any]) -> str:
    """The case's own, except that a batch with refused rows has not passed, even if its worst row has."""
    batch = record.get("batch")
    return "none" if verdict == "pass" and isinstance(batch, dict) and batch.get("verdict") == "refused" else verdict


def _program(calculation: Calculation) -> dict[str, str | int]:
    conventions = int(calculation.case.document.conventions)
    program: dict[str, str | int] = {"name": "fatiguekb", "version": __version__, "conventions": conventions}
    if "scatter" in calculation.sections:
        import numpy as np

        program["numpy"] = np.__version__
    return program


def _copy(data: dict[str, Any]) -> dict[str, Any]:
    copy: dict[str, Any] = json.loads(json.dumps(data))
    return copy


def _material(material: Material | None) -> dict[str, Any] | None:
    return None if material is None else material.to_entry() | {"origin": placeless(material.origin)}


def _is_from_plugin(material: Material) -> bool:
    return material.path is None or placeless(material.origin) != material.path.name


def _models(calculation: Calculation, rules: list[dict[str, Any]]) -> dict[str, str]:
    """Who supplied each Python model that the embedded rules name."""
    providers = {}
    for name in filter(None, (entry["rule"].get("model") for entry in rules)):
        with suppress(BadValueError, KeyError):  # no row needed it, or the case would have been refused
            providers[name] = placeless(calculation.evaluation.models[name].provider)
    return providers


def _reading_plugins(calculation: Calculation) -> Iterator[str]:
    case = calculation.case
    for name in calculation.input_files:
        with suppress(InputError):  # gone since it was read
            yield placeless(case.readers.plugin_for(named_path(case.document.folder, name)))


def _files(calculation: Calculation) -> Iterator[dict[str, Any]]:
    case = calculation.case
    material = case.material.path if case.material and case.material.origin != BUILT_IN else None
    if case.document.path and case.document.sha256:
        yield {"role": "case", "name": case.document.path.name, "sha256": case.document.sha256}
    for role, path in (("material", material), ("team", case.team.file)):
        if path is not None:
            with suppress(InputError):  # gone since it was read; what it said is embedded
                yield {"role": role, "name": path.name, "sha256": file_hash(path)}
    for name, sha256 in calculation.input_files.items():
        yield {
            "role": "table",
            "name": name,
            "sha256": sha256,
            **_marks(named_path(case.document.folder, name), sha256),
        }


def _marks(path: Path, sha256: str) -> dict[str, int | str]:
    """What else a table is known again by."""
    try:
        size, neutral = path.stat().st_size, neutral_hash(path.absolute(), sha256)
    except (OSError, InputError):
        return {}
    return {"bytes": size, "sha256_lf": neutral} if neutral else {"bytes": size}
