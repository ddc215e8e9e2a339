# In this folder: fourier-edges bench --cores 8 --configfile config.yaml
preset: quick
solvers:
  hard-thresholding: { solver: "my_solver:hard_thresholding", options: { keep: 8 } }
  windowed-slope: { detector: "my_detector:windowed_slope" }
  steepest: { image_detector: "my_image_detector:steepest" }
  strongest-echo: { line_detector: "my_line_detector:strongest_echo" }
signals:
  pulse: { function: "my_signal:pulse", options: { width: 0.4 } }
samplings:
  chebyshev: { function: "my_setting:chebyshev", sweeps: [mine] }
noise_models:
  phase: { function: "my_setting:phase_noise", sweeps: [mine] }
metrics:
  miscount: { function: "my_setting:miscount" }
sweeps:
  mine: { signal: pulse, sampling: jittered, noise: 0.01, solver: omp }
