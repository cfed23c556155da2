"""The keys by which a case asks for a study and steers it. Every method takes them, whether or not its pack does."""

from dataclasses import replace

from fatiguekb.cases.case import Case, Input
from fatiguekb.cases.document import entry_at
from fatiguekb.files.toml import read_toml
from fatiguekb.resources import data_folder
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Quantity

SENSITIVITY, SAMPLES, SEED = "analysis.sensitivity", "analysis.samples", "analysis.seed"
_DECLARED_IN = "fatiguekb-mechanics/design.toml"


def with_settings(method: Method, data: object) -> Method:
    """The method, given the settings that it lacks if a case with this data states one of them."""
    lacking = [key for key in (SENSITIVITY, SAMPLES, SEED) if key not in method.keyed]
    if all(entry_at(data, key.split(".")) is None for key in lacking):
        return method
    if "with settings" not in method.cache:
        added = {
            f"inherited_{name}" if name in method.quantities else name: Quantity.model_validate(quantity)
            for name, quantity in read_toml(data_folder("kb") / _DECLARED_IN)["quantity"].items()
            if quantity["key"] in lacking
        }
        method.cache["with settings"] = replace(method, quantities=method.quantities | added)
    extended: Method = method.cache["with settings"]
    return extended


def setting(case: Case, key: str) -> Input | None:
    """What the case states under one of these keys."""
    return next((case.inputs[name] for name in case.method.keyed.get(key, ()) if name in case.inputs), None)


def settings_in_use(case: Case) -> tuple[str, ...]:
    """The keys that some study of this case reads."""
    return (SENSITIVITY, SAMPLES, SEED) if any(one.spread for one in case.inputs.values()) else (SENSITIVITY,)
