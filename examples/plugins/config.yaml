# In this folder: fourier-edges bench --cores 8 --configfile config.yaml
preset: quick
solvers:
  hard-thresholding: { solver: "my_solver:hard_thresholding", options: { keep: 8 } }
  windowed-slope: { detector: "my_detector:windowed_slope" }
signals:
  pulse: { function: "my_signal:pulse", options: { width: 0.4 } }
