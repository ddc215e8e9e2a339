# The third-party files that `measured` adds to `data`. docs/your-data.md says where they come from.
# `edges` are (round-trip seconds, step in S11), from a Hann-windowed inverse transform of each
# whole file.

stepped-line:
  path: lines/P1-MSL_Stepped_140-P2.s2p
  domain: [-0.5e-9, 3.5e-9]
  subset: 200
  edges: [[0.692e-9, -0.30], [0.960e-9, 0.39], [1.148e-9, -0.07]]

stepped-line-100:
  path: lines/P1-MSL_Stepped_140-P2.s2p
  domain: [-0.5e-9, 3.5e-9]
  subset: 100
  edges: [[0.692e-9, -0.30], [0.960e-9, 0.39], [1.148e-9, -0.07]]

open-line:
  path: lines/P1-MSL_Open_50.s1p
  domain: [-0.5e-9, 3.5e-9]
  subset: 200
  edges: [[0.694e-9, 1]]

shorted-line:
  path: lines/P1-MSL_Short_50.s1p
  domain: [-0.5e-9, 3.5e-9]
  subset: 200
  edges: [[0.688e-9, -1]]
