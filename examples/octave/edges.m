% Runs find_jumps on every case of a block.
% Usage: octave-cli edges.m INPUT OUTPUT THRESHOLD
given = argv();
table = csvread(given{1});  % case, frequency, real part, imaginary part
threshold = str2double(given{3});

found = zeros(0, 3);  % case, location, height
for number = unique(table(:, 1))'
  own = table(table(:, 1) == number, :);
  [location, height] = find_jumps(own(:, 2), complex(own(:, 3), own(:, 4)), threshold);
  found = [found; repmat(number, size(location)), location, height];
end
dlmwrite(given{2}, found, 'precision', 17);
