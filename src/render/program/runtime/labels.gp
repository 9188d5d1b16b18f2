\\ Labelled classes. A pair shares its labels in every way. A set or a cycle starts at the part with the smallest label.

idx_labelled_pairs(a, b) = idx_by_rule(n -> my(ways = binomial(n)); sum(k = 0, n, ways[k + 1] * idx_at(a, k) * idx_at(b, n - k)));

idx_least_first(a, b) = idx_by_rule(n -> my(ways = binomial(max(n - 1, 0))); sum(k = 1, n, ways[k] * idx_at(a, k) * idx_at(b, n - k)));

idx_labelled_sets(part, least, most) = idx_sequences(idx_least_first, part, least, most);

idx_labelled_cycles(part, least, most) =
{
  idx_least_first(part, idx_sequences(idx_labelled_pairs, part, least - 1, if(most == oo, oo, most - 1)));
}
