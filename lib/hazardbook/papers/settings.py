"""Where the first release's manual has ``NotebookSettings``."""

from hazardbook.chapters.parameters import between, list_of, rows_of, whole
from hazardbook.chapters.settings import NotebookSettings, setting

__all__ = ["NotebookSettings", "between", "list_of", "rows_of", "setting", "whole"]
