\\ The remainder with the sign of the divisor.
idx_remainder(a, b) = a - b * floor(a / b);
