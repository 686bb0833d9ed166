"""One tensile file through paramaterial: strength, modulus and proof stress. It runs in the file's folder."""

import paramaterial as pam
from paramaterial import processing


def to_stress(item: pam.DataItem) -> pam.DataItem:
    item.data["Stress_MPa"] = item.data["force_n"] / 10
    item.data["Strain"] = item.data["extension_mm"] / 50
    return item


tests = pam.DataSet("info.csv", "curves").apply(to_stress)
tests = processing.find_proof_stress(processing.find_E(processing.find_UTS(tests), 30, 120))
print(tests.info_table.to_json())
