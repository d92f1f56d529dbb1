"""Self-contained HTML pages, from templates that extend `base.html`."""

import base64
import os
from importlib.metadata import version

import jinja2

from wsnsim.io.atomic import write_text
from wsnsim.report.text.tables import html_table, readable


def write_page(path: str | os.PathLike[str], package: str, template: str, /, **values: object) -> None:
    """Fill a template from the `templates` folder of a package. All values are escaped.

    Every page takes a `title`. Templates have the filters `table` (of columns), `png` (bytes to a data address)
    and `readable` (a number or text).
    """
    own_templates = jinja2.PackageLoader(package)
    shared_templates = jinja2.PackageLoader("wsnsim.report.html")
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([own_templates, shared_templates]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"table": html_table, "png": png_address, "readable": readable}
    page = environment.get_template(template).render(version=version("wsnsim"), **values)
    write_text(path, page)


def png_address(content: bytes) -> str:
    """A `data:` address that holds the whole picture, so that a page needs no other file."""
    return "data:image/png;base64," + base64.b64encode(content).decode()
