\\ Computing terms. An equation is tried again once the terms that it found missing are known.

idx_terms = Map();
idx_rational = [];  \\ The sequences whose terms may be fractions.

idx_solve(sequence, index) =
{
  my(pending = List([[sequence, index]]), begun = Map(), wanted, value);
  while(#pending,
    wanted = pending[#pending];
    if(mapisdefined(idx_terms, wanted), listpop(~pending); next);
    mapput(~begun, wanted, 1);
    idx_lacking = List();
    value = call(eval(wanted[1]), [wanted[2]]);
    idx_lacking = vecsort(Vec(idx_lacking), 2, 4);
    for(i = 1, #idx_lacking,
      if(mapisdefined(begun, idx_lacking[i]), error("a term depends on itself"));
      listput(~pending, idx_lacking[i]));
    if(!#idx_lacking, mapput(~idx_terms, wanted, if(setsearch(idx_rational, wanted[1]), value, idx_whole(value)))));
  mapget(idx_terms, [sequence, index]);
}

idx_term(sequence, index) =
{
  my(value = 0);
  if(!mapisdefined(idx_terms, [sequence, index], &value), listput(~idx_lacking, [sequence, index]));
  value;
}

idx_whole(value) = if(type(value) == "t_INT", value, error("a value is not a whole number"));

idx_divide(a, b) = if(#idx_lacking, 0, a / b);
