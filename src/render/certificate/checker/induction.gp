\\ Induction on polynomial recurrences. The invariants are 0 at one n, and at n + 1 each is a combination of them all at n.

sequences = Map(); reads = Map(); values = Map(); invariants = List();

past(F, lag) = my(s = symbol([F, lag])); mapput(reads, s, [F, lag]); s;

sequence(F, first, table, next) = mapput(sequences, F, [first, table, next]);

invariant(p, cofactors) = listput(invariants, [p, cofactors]);

\\ With `index` in place of n, and image(F, lag) in place of each term.
replaced(p, index, image) = {
  my(terms = [s | s <- variables(p), s != 'n]);
  simplify(substvec(p, concat(terms, ['n]), concat([call(image, mapget(reads, s)) | s <- terms], [index])));
}

valueAt(p, i) = replaced(p, i, (F, lag) -> term(F, i - lag));

term(F, i) = {
  my([first, table, next] = mapget(sequences, F));
  check(i >= first, Str("term ", i, " of ", F, " is given"));
  if (i < first + #table, return(table[i - first + 1]));
  if (!mapisdefined(values, [F, i]), mapput(values, [F, i], valueAt(next, i)));
  mapget(values, [F, i]);
}

\\ The term at n - lag, in terms of those before n.
inState(F, lag) = if (lag, past(F, lag), replaced(mapget(sequences, F)[3], 'n, inState));

\\ The common denominator of a polynomial in the terms, whose coefficients are rational functions of n.
divisor(p) = {
  if (type(p) == "t_POL" && variable(p) != 'n, return(lcm(concat([1], apply(divisor, Vec(p))))));
  check(#setminus(Set(variables(p)), ['n]) == 0, "no term is a divisor");
  denominator(p, 'n);
}

hasNoPole(p, from) = pastRoots(subst(divisor(p), 'n, 'n + from)) == 0;

induction(F, G, start) = {
  my(zeros = [pair[1] | pair <- invariants]);
  foreach (Vec(sequences), H,
    my([first, table, next] = mapget(sequences, H));
    check(first + #table <= start && hasNoPole(next, start), Str("the equation of ", H, " holds from n = ", start)));
  check(zeros[1] == past(F, 1) - past(G, 1), "the first invariant is the difference");
  check(mapget(sequences, F)[1] == mapget(sequences, G)[1], "the two start at one index");
  for (i = mapget(sequences, F)[1], start - 1, check(term(F, i) == term(G, i), Str("they agree at n = ", i)));
  for (i = 1, #zeros,
    my([p, cofactors] = invariants[i], claim = Str("invariant ", i));
    check(isPolynomial(p) && valueAt(p, start) == 0, Str(claim, " at n = ", start));
    foreach (cofactors, cofactor, check(hasNoPole(cofactor, start), Str(claim, " has no pole")));
    check(replaced(p, 'n + 1, (H, lag) -> inState(H, lag - 1)) == cofactors * zeros~, Str(claim, " at n + 1")));
}
