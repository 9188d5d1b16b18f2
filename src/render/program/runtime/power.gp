idx_power(base, times) = if(times < 0, error("an exponent is negative"), base^times);
