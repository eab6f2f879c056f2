% A learner for GNU Octave and MATLAB. It transmits at both sides of its best guess, and steps towards the better side.
% That is simultaneous perturbation stochastic approximation (SPSA). A user's covariance is A A' / tr(A A') for a root A.
%
%   mxl run examples/spsa.yaml --learner-command 'spsa=octave-cli --no-history examples/spsa.m'

while true
  try
    message = jsondecode(input('', 's'));
  catch
    break  % The input has ended.
  end

  if isfield(message, 'start')
    rng(message.start.seed);
    step = message.start.options.step;
    radius = message.start.options.radius;
    roots = arrayfun(@(m) eye(m) / sqrt(m), message.start.antennas, 'UniformOutput', false);
    side = 1;
  elseif side == 1
    first_rate = message.rate;
    side = -1;
  else
    slope = (first_rate - message.rate) / (2 * radius);
    for k = 1:numel(roots)
      moved = roots{k} + step * slope * directions{k};
      roots{k} = moved / norm(moved, 'fro');
    end
    side = 1;
  end

  if side == 1
    directions = cellfun(@(a) sign(randn(size(a))) + 1i * sign(randn(size(a))), roots, 'UniformOutput', false);
  end
  covariances = struct('re', {}, 'im', {});
  for k = 1:numel(roots)
    a = roots{k} + side * radius * directions{k};
    q = a * a' / norm(a, 'fro')^2;
    covariances(k) = struct('re', real(q), 'im', imag(q));
  end
  fprintf('%s\n', jsonencode(struct('covariances', covariances)));
end
