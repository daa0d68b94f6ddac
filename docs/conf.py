"""Sphinx settings. The API page imports the package, so the build needs Sage and the kernels."""

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)
from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic

import sage_mct

project = "sage_mct"
release = version = sage_mct.__version__
html_show_copyright = False

extensions = ["sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
# As in Sage's own docstrings, text between single backquotes is mathematics.
default_role = "math"
mathjax3_config = {"tex": {"macros": {"QQ": r"\mathbf{Q}", "GF": [r"\mathbf{F}_{#1}", 1]}}}
highlight_language = "sage"

add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_default_options = {"members": True}

html_theme = "alabaster"
html_theme_options = {
    "page_width": "1300px",
    "body_max_width": "none",
    "description": "Multivariate creative telescoping",
}


class SageLexer(RegexLexer):
    """A Sage session: code after the prompts, and output on the other lines."""

    tokens = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app):
    app.add_lexer("sage", SageLexer)
