"""Material files, format 1: reading them and writing them."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fatiguekb.errors import Fault, InputError, gathered
from fatiguekb.files.precompiled import precompiled
from fatiguekb.files.schema_faults import schema_faults
from fatiguekb.files.toml import lower_keys, read_toml
from fatiguekb.materials.library import literal
from fatiguekb.materials.material import BUILT_IN, PROVENANCE, SHAPE_ONLY, Material, value_faults
from fatiguekb.names import suggestion
from fatiguekb.resources import data_folder, is_shipped

FORMAT = 1
_TOP_KEYS = ("format", "defaults", "material")


@cache
def builtin_materials() -> tuple[Material, ...]:
    files = _toml_files(data_folder("materials"))
    # The test suite checks these values, so that each start need not.
    materials = (
        Material.model_validate(entry | {"origin": BUILT_IN, "path": path}, context=SHAPE_ONLY)
        for path in files
        for entry in _entries(path)
    )
    return precompiled("materials", None, files, lambda: tuple(materials))


def load_materials(path: Path | str) -> list[Material]:
    """The checked materials of one file, or of every .toml file in a folder."""
    path = Path(path)
    files = _toml_files(path) if path.is_dir() else [path]
    if not files:
        raise InputError(Fault(str(path), "", "This folder holds no .toml file", "Name a material file or its folder"))
    return gathered(_load_file, files)


def checked_material(entry: Mapping[str, object]) -> Material:
    """The material that an entry states. The faults of a refusal name keys only: the caller knows file and place."""
    faults = [error.at("", key) for key, error in value_faults(entry)]
    try:
        material = Material.model_validate(entry, context=SHAPE_ONLY)
    except ValidationError as error:
        raise InputError([*schema_faults(error, "", known_keys=Material.model_fields), *faults]) from None
    if faults:
        raise InputError(faults)
    return material


def material_file_text(materials: Iterable[Material]) -> str:
    import tomli_w

    # One table at a time, or tomli-w would fold short entries into an inline array.
    tables = (tomli_w.dumps(material.to_entry()) for material in materials)
    entries = (table.replace("\n[extra]\n", "\n[material.extra]\n") for table in tables)
    return f"format = {FORMAT}\n" + "".join(f"\n[[material]]\n{entry}" for entry in entries)


def material_file_schema() -> dict[str, Any]:
    """The JSON Schema of a material file, for editors."""
    entry = Material.model_json_schema()
    keys = {key: value for key, value in entry["properties"].items() if key not in PROVENANCE}
    table = {"type": "object", "properties": keys, "additionalProperties": False}
    return {
        "title": "fatiguekb material file",
        "type": "object",
        "properties": {
            "format": {"const": FORMAT},
            "defaults": table,
            "material": {"type": "array", "minItems": 1, "items": table | {"required": ["name"]}},
        },
        "required": ["material"],
        "additionalProperties": False,
    }


def _toml_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".toml" and path.name[0] != ".")


def _entries(path: Path) -> list[dict[str, Any]]:
    """A file's entries, each filled in from its `[defaults]`."""
    document, file = read_toml(path), str(path)
    if not is_shipped(file):
        document = lower_keys(document)
    version = document.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        mend = f"Write format = {FORMAT}, or upgrade fatiguekb if a newer version wrote the file"
        raise InputError(Fault(file, "format", f"Format {version!r} is not known", mend))
    faults = [
        Fault(file, key, "This key is not known", suggestion(key, _TOP_KEYS))
        for key in document
        if key not in _TOP_KEYS
    ]
    defaults, entries = document.get("defaults", {}), document.get("material")
    if not isinstance(defaults, dict):
        faults.append(Fault(file, "defaults", "This is not a table", "Write [defaults] on a line of its own"))
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        mend = "Start each material with [[material]], in double brackets"
        raise InputError([*faults, Fault(file, "material", "No list of materials was found", mend)])
    if faults:
        raise InputError(faults)
    return [defaults | entry for entry in entries]


def _load_file(path: Path) -> list[Material]:
    materials: list[Material] = []
    faults: list[Fault] = []
    first_use: dict[str, int] = {}
    for number, entry in enumerate(_entries(path), start=1):
        found = [Fault("", key, "This key is not known", "Remove it") for key in PROVENANCE if key in entry]
        name = entry.get("name")
        if isinstance(name, str) and (first := first_use.setdefault(literal(name), number)) != number:
            found.append(Fault("", "name", f"Material {first} has this name too", "Give each its own name"))
        try:
            materials.append(checked_material(entry | {"origin": path.name, "path": path}))
        except InputError as error:
            found += error.faults
        place = f"material {number} ({name})" if name else f"material {number}"
        faults += [Fault(str(path), f"{place}, {fault.key}", fault.problem, fault.mend) for fault in found]
    if faults:
        raise InputError(faults)
    return materials
