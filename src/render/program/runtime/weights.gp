\\ Weights. An alternative with the weight 0 is none. A wrong weight is an error only if the
\\ children have trees, so it is raised after them.

idx_weighted(weights, children) =
{
  my(values = iferr(weights(), fault, [-1]));
  if(vecprod(values) == 0, return([0]));
  if(vecmin(values) > 0, return(concat(values, children)));
  concat(children, [() -> weights(); error("a factor is negative")]);
}

idx_adds_up(held, size) = if(held != size, error("the sizes in a labelled rule don't add up"), 1);

idx_exact(dividend, divisor) =
{
  if(dividend % divisor, error("a division leaves a remainder"), dividend / divisor);
}

idx_choose(top, bottom) = if(bottom < 0, 0, binomial(top, bottom));

idx_orders(size) = size!;
