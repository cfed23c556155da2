"""A company's files and plugins, written into a temporary folder. All figures are made up."""

import importlib
import itertools
import subprocess
import sys
import textwrap

import tomli_w
from sample_cases import write_pack

_modules = itertools.count()


def bar_case(method="shigley-11", material="AISI 1050 CD", **more):
    return {
        "method": method,
        "material": {"name": material},
        "part": {"shape": "round", "diameter": "30 mm", "finish": "machined"},
        "load": {"bending": {"amplitude": "150 MPa"}},
        **more,
    }


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(content) if isinstance(content, str) else tomli_w.dumps(content), encoding="utf-8")
    return path


def write_materials(path, name="House steel", strength=800):
    entry = {"name": name, "family": "steel", "ultimate_strength": f"{strength} MPa", "source": "Made up"}
    return write(path, {"material": [entry]})


def factor_pack(folder, name="acme", version="1.0.0", extends="shigley-11", **rule):
    """A method whose one rule sets the miscellaneous factor, to 0.9 unless `rule` says how."""
    head = {"id": "house", "provides": "miscellaneous_factor", "title": "House factor", "evidence": "single-source"}
    body = tomli_w.dumps({"rule": [head | {"source": {"work": "memo"}} | (rule or {"formula": "0.9"})]})
    write_pack(folder, body, name, extends, version)
    return folder


def pip_install(projects, target):
    """Build these folders and install them into `target`, with no network."""
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check")
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", target, *projects]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


class Site:
    """A folder on the import path, with distributions in it as an installer leaves them."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.modules = {}
        folder.mkdir()
        monkeypatch.syspath_prepend(folder)

    def install(self, name, code="", version="1.0", entry_point=None, **hooks):
        """`hooks` are expressions by the hook's last word: packs="[HERE / 'acme']"."""
        module = self.modules[name] = f"made_up_plugin_{next(_modules)}"
        source = "from pathlib import Path\nimport fatiguekb\nHERE = Path(__file__).parent\n" + textwrap.dedent(code)
        for kind, answer in hooks.items():
            hook = "rule_packs" if kind == "packs" else kind
            source += f"\n@fatiguekb.hookimpl\ndef fatiguekb_{hook}():\n    return {answer}\n"
        write(self.folder / module / "__init__.py", source)
        info = self.folder / f"{name.replace('-', '_')}-{version}.dist-info"
        write(info / "METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        write(info / "entry_points.txt", f"[fatiguekb]\n{entry_point or module} = {module}\n")
        importlib.invalidate_caches()
        return self.folder / module

    def with_pack(self, distribution, name="acme", **rule):
        return factor_pack(self.install(distribution, packs="[HERE / 'pack']") / "pack", name, **rule)

    def with_material(self, distribution, name="House steel", strength=800):
        return write_materials(self.install(distribution, materials="[HERE / 'm.toml']") / "m.toml", name, strength)

    def with_model(self, distribution, answer="diameter * 0 + 0.8", name="house-model"):
        return self.install(distribution, models=f"[fatiguekb.Model({name!r}, lambda diameter: {answer})]")

    def imported(self, name):
        return self.modules[name] in sys.modules
