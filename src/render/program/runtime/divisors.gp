\\ The functions of divisors. Their value does not matter while a term is missing.

idx_gcd(numbers[..]) = if(#idx_lacking, 1, abs(gcd(apply(idx_whole, numbers))));

idx_positive(value) = if(idx_whole(value) > 0, value, error("a function of divisors is given a number below 1"));

idx_phi(value) = if(#idx_lacking, 0, eulerphi(idx_positive(value)));

idx_moebius(value) = if(#idx_lacking, 0, moebius(idx_positive(value)));

idx_sigma(value, times = 1) =
{
  if(#idx_lacking, return(0));
  if(idx_whole(times) < 0, error("sigma is given a negative exponent"));
  sigma(idx_positive(value), times);
}
