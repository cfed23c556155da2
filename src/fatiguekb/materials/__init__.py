"""Materials: the file format, the built-in library and finding an entry by name."""

from fatiguekb.materials.library import MaterialLibrary
from fatiguekb.materials.loading import builtin_materials, load_materials
from fatiguekb.materials.material import BUILT_IN, Material

__all__ = ["BUILT_IN", "Material", "MaterialLibrary", "builtin_materials", "load_materials"]
