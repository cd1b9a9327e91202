"""Stands in for Pillow when the frozen program starts. reportlab imports Pillow, which is large, and no report holds an
image.
"""

import sys
from types import ModuleType

sys.modules["PIL"] = ModuleType("PIL")
sys.modules["PIL.Image"] = ModuleType("PIL.Image")
