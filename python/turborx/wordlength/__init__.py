"""From a loss budget to word lengths. docs/wordlength.md describes the method."""

from turborx.wordlength.outcome import WordLengths
from turborx.wordlength.search import find_word_lengths

__all__ = ["WordLengths", "find_word_lengths"]
