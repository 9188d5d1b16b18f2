\\ Counting classes. A class is a position in idx_rows, which holds its counts by size. A rule gives a count from those
\\ of its operands. At each size all the rules are applied, in order, until nothing changes. That ends, as the class is
\\ well founded.

idx_rows = List();
idx_classes = Map();

idx_at(a, n) = idx_rows[a][n + 1];

idx_objects(equations, n) =
{
  my(start, rules, known, changed, count);
  if(n < 0, error("a size is negative"));
  if(!mapisdefined(idx_classes, equations),
    idx_rules = List();
    start = call(eval(equations), []);
    mapput(~idx_classes, equations, [start, Vec(idx_rules), 0]));
  [start, rules, known] = mapget(idx_classes, equations);
  for(size = known, n,
    foreach(rules, rule, idx_rows[rule[1]] = concat(idx_rows[rule[1]][1..size], 0));
    until(!changed,
      changed = 0;
      foreach(rules, rule,
        count = rule[2](size);
        if(count != idx_at(rule[1], size), changed = 1; idx_rows[rule[1]][size + 1] = count))));
  if(n >= known, mapput(~idx_classes, equations, [start, rules, n + 1]));
  idx_at(start, n);
}

idx_unknown() = listput(~idx_rows, []); #idx_rows;

idx_rule(a, rule) = listput(~idx_rules, [a, rule]); a;

idx_by_rule(rule) = idx_rule(idx_unknown(), rule);

idx_define(unknown, value) = idx_rule(unknown, n -> idx_at(value, n));

idx_atom() = idx_by_rule(n -> n == 1);

idx_constant(number) = idx_by_rule(n -> number * (n == 0));

idx_union(operands) = idx_by_rule(n -> sum(i = 1, #operands, idx_at(operands[i], n)));

idx_pairs(a, b) = idx_by_rule(n -> sum(k = 0, n, idx_at(a, k) * idx_at(b, n - k)));

idx_tuples(pairs, factors) = if(#factors, fold((b, a) -> pairs(a, b), Vecrev(factors)), idx_constant(1));

idx_copies(pairs, a, times) =
{
  if(times == 1, return(a));
  my(half = idx_copies(pairs, a, times \ 2));
  idx_tuples(pairs, concat(vector(times % 2, i, a), [half, half]));
}

idx_sequences(pairs, part, least, most) =
{
  my(empty = idx_constant(1), rest = empty);
  if(most == oo,
    rest = idx_unknown();
    idx_define(rest, idx_union([empty, pairs(part, rest)])),
    for(k = 1, most - least, rest = idx_union([empty, pairs(part, rest)])));
  idx_tuples(pairs, concat(vector(least, i, part), rest));
}
