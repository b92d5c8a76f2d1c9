"""Works out expected.json from the rules alone: python3 expected.py > expected.json

Three days in Paris around each change of the clocks and the new year, one
reading every 10 s, from a CO analyser in wet gas with 15% water.
"""
import json
from collections import defaultdict
from datetime import datetime
from statistics import fmean
from zoneinfo import ZoneInfo

PARIS = ZoneInfo("Europe/Paris")


def corrected(n):
    """Reading n, or None where the CO or the O2 analyser is faulty."""
    if n % 2500 < 100 or 9000 <= n < 10300:
        return None
    co, o2 = 20 + n * 7 % 31 + n // 400 % 5 * 22, 6 + n % 50 / 10
    return co / 0.85 * (21 - 11) / (21 - o2)


def label(t):
    return datetime.fromtimestamp(t, PARIS).isoformat()


def means(first, last):
    start, end = (int(datetime(*d, tzinfo=PARIS).timestamp()) for d in (first, last))
    readings = [corrected(n) for n in range((end - start) // 10)]
    days, out = defaultdict(list), {}
    for n in range(0, len(readings), 180):
        good = [r for r in readings[n:n + 180] if r is not None]
        value = max(0, fmean(good) - 5) if len(good) >= 120 else None
        out["half_hour " + label(start + 10 * n)] = value
        days[label(start + 10 * n)[:10]].append((start + 10 * n, value))
    for halves in days.values():
        valid = [v for _, v in halves if v is not None]
        out["daily " + label(halves[0][0])] = fmean(valid) if len(halves) - len(valid) <= 5 else None
    return {"start": label(start), "cycles": len(readings), "means": {k: v and round(v, 6) for k, v in out.items()}}


print(json.dumps([
    means((2027, 3, 26), (2027, 3, 29)),
    means((2027, 10, 29), (2027, 11, 1)),
    means((2027, 12, 30), (2028, 1, 2)),
]))
