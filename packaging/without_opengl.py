"""Takes the place of PySide6.QtOpenGL and PySide6.QtOpenGLWidgets in the executable, which saves 10 MB.

pyqtgraph imports both and derives classes from QOpenGLWidget, but makes one only if asked to plot with OpenGL.
"""

from PySide6.QtWidgets import QWidget


class QOpenGLWidget(QWidget):
    def __init__(self, *_: object) -> None:
        raise NotImplementedError("The executable is built without OpenGL widgets.")
