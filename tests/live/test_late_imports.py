import subprocess
import sys

AS_IN_THE_WORKER = """
import sys, types
placeholders = {name: types.ModuleType(name) for name in ("scipy", "pandas", "atlantis")}
sys.modules.update(placeholders)
from lifelib.live import kernel, late_imports
for placeholder in placeholders.values():
    late_imports.import_when_used(placeholder)

import pandas as pd
import lifelib as ll
assert not [name for name in sys.modules if name.startswith(("pandas.", "scipy."))]
from scipy.optimize import brentq
assert "read_csv" in dir(pd) and isinstance(ll.load("denmark").to_frame(), pd.DataFrame)
try:
    from atlantis import gold
except late_imports.NotYetInstalled:
    print("waited")
"""


def test_the_library_is_imported_without_pandas_or_scipy_and_gets_them_when_it_asks():
    assert (
        subprocess.check_output([sys.executable, "-c", AS_IN_THE_WORKER], text=True) == "waited\n"
    )
