\\ Unlabelled sets and cycles, by Polya's theory. With no greatest number of parts, the small ones are taken from all.

idx_all_but(everything, small) = idx_by_rule(n -> idx_at(everything, n) - sum(i = 1, #small, idx_at(small[i], n)));

\\ Newton's identities: k M_k(x) is the sum of unit^(j - 1) A(x^j) M_(k - j)(x). `fewer` holds M_0 to M_(k - 1).
idx_one_part_more(part, fewer, unit) =
{
  my(k = #fewer);
  idx_by_rule(n ->
    sum(j = 1, k, unit^(j - 1) * sum(i = 0, n \ j, idx_at(part, i) * idx_at(fewer[k + 1 - j], n - i * j))) / k);
}

idx_multisets(part, least, most, unit = 1) =
{
  my(exactly = [idx_constant(1)], weights, sets);
  for(k = 1, if(most == oo, least - 1, most), exactly = concat(exactly, idx_one_part_more(part, exactly, unit)));
  if(most != oo, return(idx_union(exactly[least + 1..most + 1])));
  \\ Euler's transform.
  weights = idx_by_rule(n -> if(n, sumdiv(n, d, unit^(n / d - 1) * d * idx_at(part, d))));
  sets = idx_unknown();
  idx_rule(sets, n -> if(n, sum(k = 1, n, idx_at(weights, k) * idx_at(sets, n - k)) / n, 1));
  idx_all_but(sets, exactly[1..least]);
}

idx_powersets(part, least, most) = idx_multisets(part, least, most, -1);

\\ Burnside's lemma: eulerphi(d) turns of k parts have order d, and each fixes the words made of d equal blocks.
idx_necklaces_of(powers, k) = idx_by_rule(n -> sumdiv(gcd(n, k), d, eulerphi(d) * idx_at(powers[k / d], n / d)) / k);

idx_necklaces(part, least, most) =
{
  my(powers = [part], words, blocks, cycles);
  for(k = 2, if(most == oo, least - 1, most), powers = concat(powers, idx_pairs(part, powers[k - 1])));
  if(most != oo, return(idx_union([idx_necklaces_of(powers, k) | k <- [least..most]])));
  \\ The same for turns of the atoms. A block starts at any atom of its first part. No part is empty here.
  words = idx_unknown();
  idx_rule(words, n -> if(n, sum(k = 1, n, idx_at(part, k) * idx_at(words, n - k)), 1));
  blocks = idx_pairs(idx_by_rule(n -> n * idx_at(part, n)), words);
  cycles = idx_by_rule(n -> if(n, sumdiv(n, d, eulerphi(d) * idx_at(blocks, n / d)) / n));
  idx_all_but(cycles, vector(least - 1, k, idx_necklaces_of(powers, k)));
}
