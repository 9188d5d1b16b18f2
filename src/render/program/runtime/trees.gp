\\ Counting trees. A node is the name of a non-terminal's function, with its arguments. The function
\\ reports the alternatives that apply, each a vector of factors: nodes, numbers, or closures that
\\ give a node.

idx_known = Map();

\\ The number of finite trees of a node, which may be oo.
idx_count(root) =
{
  my(before);
  idx_fertile = Map();
  while(1,
    idx_search(root, 0);
    if(!idx_cyclic, break);
    \\ A cycle goes through a node with trees. Find all such nodes, then count among them alone.
    before = #idx_fertile;
    for(i = 1, #idx_done,
      if(mapget(idx_counts, idx_done[i]) != 0, mapput(~idx_fertile, idx_done[i], 1)));
    if(#idx_fertile == before, idx_search(root, 1); break));
  for(i = 1, #idx_done, mapput(~idx_known, idx_done[i], mapget(idx_counts, idx_done[i])));
  mapget(idx_known, root);
}

\\ Counts depth first. A node is tried again once the nodes that it found missing are counted.
idx_search(root, only_fertile) =
{
  my(pending = List([root]), node, looped);
  idx_only_fertile = only_fertile; idx_cyclic = 0;
  idx_counts = Map(); idx_done = List();
  idx_looped = Map();  \\ for each node begun: whether it was met inside itself
  while(#pending,
    node = pending[#pending];
    if(mapisdefined(idx_counts, node), listpop(~pending); next);
    if(!mapisdefined(idx_looped, node), mapput(~idx_looped, node, 0));
    idx_total = 0; idx_missing = List();
    call(eval(node[1]), node[^1]);
    forstep(i = #idx_missing, 1, -1, listput(~pending, idx_missing[i]));
    if(!#idx_missing,
      mapput(~idx_counts, node, idx_total); listput(~idx_done, node);
      if(idx_total != 0 && mapget(idx_looped, node), idx_cyclic = 1)));
}

idx_alternative(factors) =
{
  my(product = 1, value);
  if(idx_only_fertile, for(i = 1, #factors, if(!idx_has_tree(idx_force(factors[i])), return)));
  for(i = 1, #factors,
    value = idx_value(idx_force(factors[i]));
    if(value == 0, return);
    product = if(product == oo || value == oo, oo, product * value));
  idx_total = if(idx_total == oo || product == oo, oo, idx_total + product);
}

\\ A node met inside itself has infinitely many trees if fertile, else none.
idx_value(part) =
{
  my(value);
  if(type(part) == "t_INT", return(part));
  if(mapisdefined(idx_counts, part, &value) || mapisdefined(idx_known, part, &value),
    return(value));
  if(!mapisdefined(idx_looped, part), listput(~idx_missing, part); return(0));
  mapput(~idx_looped, part, 1);
  if(mapisdefined(idx_fertile, part), oo, 0);
}

idx_has_tree(part) =
{
  my(value);
  if(type(part) == "t_INT", return(part != 0));
  mapisdefined(idx_fertile, part) || (mapisdefined(idx_known, part, &value) && value != 0);
}

idx_force(part) = if(type(part) == "t_CLOSURE", part(), part);
