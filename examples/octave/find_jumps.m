function [location, height] = find_jumps(frequencies, samples, threshold)
  % The peaks that exceed THRESHOLD, of the derivative's Fourier series under a Gaussian window.
  N = floor(max(abs(frequencies)));
  k = -N:N;
  psi = sinc(frequencies - k);
  coefficients = (psi' * psi + 1e-4 * eye(numel(k))) \ (psi' * samples);
  window = exp(-(2 * k' / N) .^ 2);
  x = linspace(-0.97, 0.97, 8 * N)';
  curve = real(exp(1i * pi * x * k) * (window .* (1i * pi * k') .* coefficients)) * 2 / sum(window);
  top = abs(curve);
  peaks = 1 + find(top(2:end-1) > threshold & top(2:end-1) > top(1:end-2) & top(2:end-1) >= top(3:end));
  location = x(peaks);
  height = curve(peaks);
end
