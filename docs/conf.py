"""The settings of the documentation site, which `make site` builds with Sphinx."""

from pygments.lexers import PythonLexer
from sphinx.application import Sphinx

from izhi_core import __version__

project = "izhi"
release = __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"izhi {release}"
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # A page that is opened from disk may not fetch the others.

# The pages are plain Markdown, and link to each other's headings as they would on GitHub.
myst_heading_anchors = 4
smartquotes = False  # Otherwise the two hyphens of an option outside backticks become a dash.

# Docstrings put code between single backticks, as the pages do.
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
python_maximum_signature_line_length = 88

# The tutorial is stored without outputs, and is run here so that its page shows them.
nb_execution_mode = "cache"
nb_execution_in_temp = True
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_output_stderr = "remove"  # progress bars


def skip_tuple_fields(
    app: Sphinx, what: str, name: str, member: object, skip: bool, options: object
) -> bool | None:
    """Leave out the fields of a named tuple, whose docstrings only give their position."""
    return True if (member.__doc__ or "").startswith("Alias for field number") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.add_lexer("snakemake", PythonLexer)  # Pygments has no lexer for Snakemake's rules.
