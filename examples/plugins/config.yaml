# In this folder: fourier-edges bench --cores 8 --configfile config.yaml
preset: quick
solvers:
  hard-thresholding: { solver: "my_solver:hard_thresholding", options: { keep: 8 } }
  windowed-slope: { detector: "my_detector:windowed_slope" }
  steepest: { image_detector: "my_image_detector:steepest" }
  strongest-echo: { line_detector: "my_line_detector:strongest_echo" }
  partial-sum: { reconstructor: "my_setting:partial_sum" }
phantoms:
  triangles: { function: "my_setting:triangles", sweeps: [rebuilt-images] }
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
reconstructions:
  rebuilt: { signal: pulse, sampling: jittered, noise: 0.01, solver: [frame, windowed-slope] }
image_reconstructions:
  rebuilt-images: { phantom: triangles, trajectory: radial, size: 32, undersampling: 2, noise: 3e-4, solver: [ls-image, tv-subpixel] }
