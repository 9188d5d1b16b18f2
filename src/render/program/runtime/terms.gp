\\ Computing terms. An equation is tried again once the terms that it found missing are known.

idx_terms = Map();

idx_solve(sequence, index) =
{
  my(pending = List([[sequence, index]]), begun = Map(), wanted, value);
  while(#pending,
    wanted = pending[#pending];
    if(mapisdefined(idx_terms, wanted), listpop(~pending); next);
    mapput(~begun, wanted, 1);
    idx_missing = List();
    value = call(eval(wanted[1]), [wanted[2]]);
    idx_missing = vecsort(Vec(idx_missing), 2, 4);
    for(i = 1, #idx_missing,
      if(mapisdefined(begun, idx_missing[i]), error("a term depends on itself"));
      listput(~pending, idx_missing[i]));
    if(!#idx_missing, mapput(~idx_terms, wanted, idx_whole(value))));
  mapget(idx_terms, [sequence, index]);
}

idx_term(sequence, index) =
{
  my(value = 0);
  if(!mapisdefined(idx_terms, [sequence, index], &value), listput(~idx_missing, [sequence, index]));
  value;
}

idx_whole(value) = if(type(value) == "t_INT", value, error("a value is not a whole number"));

idx_divide(a, b) = if(#idx_missing, 0, a / b);
