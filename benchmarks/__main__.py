import importlib
import os
import platform
import re
import sys
from pathlib import Path

NAMES = ("numpy", "engine", "published", "stages", "scaling", "models", "waiting", "sweeps")

unknown = set(sys.argv[1:]) - set(NAMES)
if unknown:
    sys.exit(f"unknown benchmark {min(unknown)}. Choose from: {' '.join(NAMES)}")
cpuinfo = Path("/proc/cpuinfo")
model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
print(f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or NAMES[1:]:
    module = "engine" if name == "numpy" else name
    run = getattr(
        importlib.import_module(f"benchmarks.{module}"),
        "against_numpy" if name == "numpy" else "main",
    )
    print(f"\n## {name}\n", flush=True)
    run()
