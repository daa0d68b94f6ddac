"""Operators in files and in the text of other systems, and the parser of all text."""

from .decoding import decode
from .export import text_pieces
from .files import load_operator, save_operator, text_file
from .importing import parse_operator
from .parser import parse
from .stored import StoredOperator
from .tokeniser import ParseError, Syntax, blank, tokens, without_comments
