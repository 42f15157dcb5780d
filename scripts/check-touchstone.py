"""scikit-rf's side of check-touchstone.js: each file as S-parameters against the references that are asked for."""

import io
import json
import re
import sys

import numpy as np

answers, sys.stdout = sys.stdout, sys.stderr
# scikit-rf 0.15 still uses these names.
np.complex, np.float = complex, float
import skrf  # noqa: E402


def read(path, references):
    notes = []
    with open(path, encoding="latin-1") as file:
        text = file.read().removeprefix("\xef\xbb\xbf")
    waves = "power" if "power definition" in text or "! Port Impedance" not in text else "traveling"
    comments = re.findall(r"! Port Impedance((?:[-+.\deE \t\r]*\n!)*[-+.\deE \t\r]*$)", text, re.M)
    # It takes the last option line and not the first, and stumbles over some keywords and over the layout of [Reference].
    text = re.sub("!.*", "", text)
    text = re.sub(r"(?m)^(#.*\n)(#.*\n)+", r"\1", text)
    text = re.sub(r"(?im)^\[(two-port data order\]\s*21_12|matrix format\]\s*full|number of noise|noise data).*\n", "", text)
    text = re.sub(r"(?is)\[reference\]([^\[]*)", lambda found: f"[Reference]\n{' '.join(found[1].split())}\n", text)
    source = io.StringIO(text)
    source.name = re.sub(r"\.ts$", f".s{len(references)}p", path)
    data = skrf.io.Touchstone(source)
    frequencies, values = data.get_sparameter_arrays()
    if data.parameter not in "sz" or re.search(r"(?i)\[mixed-mode", text):
        raise ValueError("it has no G, H, normalised Y or mixed mode")
    impedances = np.tile(np.array(data.reference, complex), (len(frequencies), 1))
    if comments:
        impedances = np.array([comment.replace("!", " ").split() for comment in comments], float).view(complex)
        if impedances.shape[1] > len(references):
            impedances = impedances[:, :: len(references) + 1]
        # It would move a real part of exactly zero much further.
        impedances = impedances + 1e-30
        notes.append(f"from its port impedances, with {waves} waves")
    if data.parameter == "z":
        values = skrf.network.z2s(values * (1 if data.version == "2.0" else impedances[0, 0]), references)
    elif not np.all(impedances == references):
        values = skrf.network.z2s(skrf.network.s2z(values, impedances, waves), references)
    return {"frequencies": frequencies.tolist(), "values": np.ascontiguousarray(values).view(float).ravel().tolist(), "note": ", ".join(notes)}


def answer(request):
    try:
        return read(request["path"], request["references"])
    except Exception as error:
        return {"error": str(error)[:70]}


json.dump([answer(request) for request in json.load(sys.stdin)], answers)
