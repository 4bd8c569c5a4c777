"""Has ParaView play a transient with expansion and warp it: pvpython play_in_paraview.py RESULTS"""

import json
import sys
from pathlib import Path

from paraview import simple

results = Path(sys.argv[1])
field = simple.OpenDataFile(str(results / "field.pvd"))
warped = simple.WarpByVector(Input=field, Vectors=["POINTS", "displacement"], ScaleFactor=200)
frames = []
for time in field.TimestepValues:
    warped.UpdatePipeline(time)
    bounds = warped.GetDataInformation().GetBounds()
    frames.append((time, warped.PointData["temperature"].GetRange()[1], bounds[5] - bounds[4]))
    print("{:g} s: hottest {:.2f} degC, warped length {:.2f}".format(*frames[-1]))
summary = json.loads((results / "summary.json").read_text())
assert len(frames) > 2 and frames[-1][0] == summary["time_s"]
assert abs(frames[-1][1] - summary["model"]["max_degC"]) < 1e-6 and frames[-1][2] > frames[0][2]
