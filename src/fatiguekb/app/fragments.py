"""Filling the workbench's templates. Whatever they print is escaped, and a picture is an image, never markup."""

import base64
from functools import cache
from pathlib import Path

import jinja2

from fatiguekb.reports.html import html_text

STATIC = Path(__file__).with_name("static")


def fragment(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


def image_address(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def _static_files(folder: str, ending: str) -> list[str]:
    return sorted(f"/static/{path.relative_to(STATIC).as_posix()}" for path in STATIC.glob(f"{folder}/*{ending}"))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STATIC.with_name("templates")),
        autoescape=True,
        finalize=html_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["image"] = image_address
    environment.globals["static_files"] = _static_files
    return environment
