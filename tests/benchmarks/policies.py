"""Plans that learn: their cost against the exact optima, and their tables against planning again."""

import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import tankframe
from lived_loop import lived
from support import reference

for name in ("policy-sharp", "policy-noisy"):
    path, expected = reference(name)
    start, plan = time.process_time(), tankframe.plan(path)
    cost = f"{plan.cost.total:,.0f} ± {plan.cost.standard_error:.0f} against {expected['optimal_policy']:,.0f}"
    print(f"{name}: {cost}; bound {plan.cost.lower_bound:,.0f}; {time.process_time() - start:.1f} s")

for scanned in (1.0, 0.0):
    same, gaps = [], []
    for seed in (2, 3):
        with tempfile.TemporaryDirectory() as folder:
            for table, _, row, plan in lived(Path(folder), 10, seed, scanned):
                same.append(bool(row.repairs) == any(each.at == table.at and each.renews for each in plan.actions))
                later = [each.at for each in plan.actions if each.at > table.at]
                gaps += [later[0] - row.next_at] if same[-1] and later and row.next_at else []
    print(f"scanned share {scanned}: the same work in {sum(same)} of {len(same)}; next visit, less the table's:")
    print("   ", sorted(gaps))
