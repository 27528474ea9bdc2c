"""Inputs at the stated limits, each as a whole command under a cap on memory and on processor time.

Words on the command line choose the cases that have them in their names.
"""

import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import header, in_own_process, row
from PIL import Image

MOST_BYTES, MOST_SECONDS = 3 * 2**30, 120
HEAD = "format: 1\nbase: rvs-5000\n"
COURSES = "tank:\n  courses:\n" + "".join(
    f"  - {{height: 0.075, thickness: {12 - n * 0.035:.2f}}}\n" for n in range(200)
)
STEPS = "step: 0.008\n"
REPAIRS = "tank:\n  age: 30\n  history:\n" + "  - {at: 1, element: bottom, repair: partial}\n" * 1000
WIDE = "element,age," + ",".join(f"t{n} mm" for n in range(1, 999)) + "\n"
API_653 = "format: 1\nbase: api-650\npreset: api-653\n"
NOZZLES = "tank:\n  age: 20\n  nozzles:\n" + "".join(
    f"  - {{name: N{n}, size: 150, thickness: {8 + n / 500}}}\n" for n in range(1000)
)
LEVELS = [round(100 + 20 * math.cos(math.radians(n / 10)) + n * 7 % 5, 1) for n in range(3600)]
STATIONS = (
    f"tank: {{settlement: {{elevations: {LEVELS}}}}}\npipeline: {{limit_states: [api653-shell, api653-settlement]}}"
)
SCAN = "tank: {age: 20}\nreadings: [{file: scan.csv, age: 20, scan_threshold: 0.2}]"
SCAN_ROWS = 999_000
ADAPTIVE = "preset: recommended\nhorizon: 64\nstep: 1\nbudget: none\n"
# Each has errors of its own, and so needs tables of its own.
SURVEYS = "actions:\n" + "".join(
    f"  - name: s{n}\n    fee: {500 + 10 * n}\n    repairs: {{bottom: partial, roof: partial}}\n"
    f"    measures: {{bottom: {{pit_error: {1 / (n + 2)}}}, roof: {{pit_error: {1 / (n + 2)}}}}}\n"
    "    may_renew: {floor: [bottom], top: [roof], shell: [courses, junction]}\n"
    for n in range(20)
)
PHOTOGRAPHS = "format: 1\nbase: in-service\ninspection:\n  observations:\n"
PHOTOGRAPH = "  - {{part: roof, text: Rust, priority: monitor, photos: [{}]}}\n"
# Each text is made when it is needed, since a child starts with the memory of its parent.
CASES = {
    "a study of 500 kB": ("assess", lambda: HEAD + "#\n" * 249_000),
    "1,000 repairs": ("assess", lambda: HEAD + REPAIRS),
    "200 courses": ("assess", lambda: HEAD + COURSES),
    "200 courses, `plan`": ("plan", lambda: HEAD + COURSES),
    "5,000 steps": ("assess", lambda: HEAD + STEPS),
    "5,000 steps, `operational`": ("assess", lambda: HEAD + STEPS + "preset: operational"),
    "5,000 steps, `plan`": ("plan", lambda: HEAD + STEPS),
    "200 courses and 5,000 steps": ("assess", lambda: HEAD + STEPS + COURSES),
    "a million rows of readings": ("readings", lambda: "element,age,thickness_mm\n" + "roof,10,2.9\n" * 1_048_000),
    "5 million cells of readings": ("readings", lambda: WIDE + ("roof,10" + ",2.9" * 998 + "\n") * 4990),
    "1,000 nozzles": ("assess", lambda: API_653 + NOZZLES),
    "1,000 nozzles, `plan`": ("plan", lambda: API_653 + NOZZLES),
    "3,600 settlement stations": ("assess", lambda: API_653 + STATIONS),
    "a floor scan of a million rows": ("assess", lambda: API_653 + SCAN),
    "`adaptive`, 64 control points": ("plan", lambda: HEAD + ADAPTIVE),
    "`adaptive`, 64 control points and 20 surveys": ("plan", lambda: HEAD + ADAPTIVE + SURVEYS),
    "200 photographs of 64 million pixels": ("report", lambda: PHOTOGRAPHS + PHOTOGRAPH.format("large.jpg") * 200),
    "a PNG photograph of 24 million pixels": ("report", lambda: PHOTOGRAPHS + PHOTOGRAPH.format("large.png")),
    "past the limits: 49 MB of blank rows": ("readings", lambda: "\n" * 49_000_000),
    "past the limits: 49 MB of commas": ("readings", lambda: "," * 49_000_000),
}


def write_scan(path):
    with path.open("w") as file:
        file.write("element,x_mm,y_mm,loss_percent,side\n")
        file.writelines(
            f"bottom,{n % 1000 * 9},{n // 1000 * 9},{20 + n * 7 % 300 / 10},soil\n" for n in range(SCAN_ROWS)
        )


def write_pictures(folder):
    picture = Image.radial_gradient("L").resize((8000, 8000)).convert("RGB")
    picture.save(Path(folder, "large.jpg"))
    picture.resize((6000, 4000)).save(Path(folder, "large.png"), compress_level=1)


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


if __name__ == "__main__":
    header("input", "time, s", "memory, MB", "exit status")
    with tempfile.TemporaryDirectory() as folder:
        write_scan(Path(folder, "scan.csv"))
        in_own_process(write_pictures, folder)
        for name, (command, text) in CASES.items():
            if not all(word in name for word in sys.argv[1:]):
                continue
            path = Path(folder, "input.csv" if command == "readings" else "input.yaml")
            path.write_text(text())
            start, quiet = time.perf_counter(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            arguments = [sys.executable, "-m", "tankframe", command, path]
            process = subprocess.Popen(arguments, cwd=folder, preexec_fn=capped, **quiet)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            row(name, f"{seconds:.1f}", f"{usage.ru_maxrss / 1024:,.0f}", os.waitstatus_to_exitcode(status))
