"""Seconds that native HiGHS takes on one core for an exported model.

Usage: python native_highs.py MODEL.mps relaxed|whole
"""
import json
import sys
import time

import highspy

path, binaries = sys.argv[1:]
highs = highspy.Highs()
for name, value in {"output_flag": False, "threads": 1, "solve_relaxation": binaries == "relaxed"}.items():
    highs.setOptionValue(name, value)
highs.readModel(path)
begun = time.perf_counter()
highs.run()
seconds = time.perf_counter() - begun
if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
    sys.exit(f"HiGHS ended as {highs.getModelStatus()}.")
print(json.dumps({"seconds": seconds, "objective": highs.getObjectiveValue()}))
