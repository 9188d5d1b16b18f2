\\ The functions of an equation. Their value does not matter while a term is missing.

idx_raise(base, times) = if(#idx_lacking, 0, base^idx_whole(times));

idx_factorial(top) = if(#idx_lacking, 0, idx_whole(top)!);

idx_binomial(top, bottom) = if(#idx_lacking || idx_whole(bottom) < 0, 0, binomial(top, bottom));
