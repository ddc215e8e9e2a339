# Images at full size, and more trials of the speed benchmark: about a quarter of an hour on two cores.
images:
  images:
    phantom: [shepp-logan, ellipses, shaded]
    trajectory: [radial, spiral, jittered]
    size: 256
    undersampling: [8, 16]
    noise: [3e-4, 1e-3]
  spokes: # 32 golden-angle spokes of 512 samples, and 64 of 1024
    phantom: ellipses
    trajectory: radial
    size: [256, 512]
    undersampling: 8
    noise: 3e-4
    trials: 8
scan: true

speed:
  columns: [257, 1025]
  samples: [257, 2561, 25601]
  grid: [257, 4097, 65537]
  trials: 20
  time_limit: 30
