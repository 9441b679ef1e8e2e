"""The window. The only package that imports Qt."""

import os

# pyqtgraph would take PyQt if that were imported or named here, and the two do not mix.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
