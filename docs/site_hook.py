"""Takes into the site the files that pages link to outside docs/, such as the examples."""

import re
from pathlib import Path

from mkdocs.structure.files import File

_ROOT = Path(__file__).parents[1]
_OUTSIDE = re.compile(r"\]\(\.\./([^)#]+)")


def on_files(files, config):
    pages = files.documentation_pages()
    for name in sorted({name for page in pages for name in _OUTSIDE.findall(page.content_string)}):
        if (_ROOT / name).is_file():  # MkDocs itself reports a link to one that is missing
            files.append(File.generated(config, name, abs_src_path=str(_ROOT / name)))
    return files


def on_page_markdown(markdown, **_):
    """In the site, those files stand beside the pages."""
    return markdown.replace("](../", "](").replace("](docs/", "](")
