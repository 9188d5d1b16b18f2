\\ A recurrence [c0, c1, ...] says that c0(n) * a(n) + c1(n) * a(n - 1) + ... = 0. One that is proved is kept with the n from
\\ which it holds and c0 has no root.
recurrences = Map(); rationals = Map();

establish(F, c, from) = {
  polynomial(c, ['n]);
  while (c[1] == 0, c = at(c[2..#c], 'n + 1));
  mapput(recurrences, F, [c, vecmax([from, #c - 1, pastRoots(c[1])])]);
}

\\ The term at n + d, as a polynomial in the terms before n. It holds from n = `valid` on.
ahead(e, d) = {
  my(value);
  if (mapisdefined(expanded, [e, d], &value), return(value));
  valid = max(valid, -d);
  value = if (isName(e), aheadOfName(e, d), aheadOfOperation(e, d));
  mapput(expanded, [e, d], value);
  value;
}

aheadOfName(F, d) = {
  if (d < 0, return(symbol([F, d])));
  if (mapisdefined(recurrences, F),
    my([c, from] = mapget(recurrences, F));
    valid = max(valid, from - d);
    c = at(c, 'n + d);
    return(-sum(j = 2, #c, if (c[j], c[j] * ahead(F, d - j + 1))) / c[1]));
  my([given, e] = mapget(equations, F));
  valid = max(valid, #given - d);
  ahead(e, d);
}

aheadOfOperation(e, d) = {
  my(op = e[1], a = e[2], b = e[#e]);
  if (op == "terms", valid = max(valid, #Vec(a) - d); 0,
    op == "plus", vecsum([ahead(part, d) | part <- a]),
    op == "times", ahead(a, d) * at(b, 'n + d),
    op == "over", valid = max(valid, pastRoots(b) - d); ahead(a, d) / at(b, 'n + d),
    op == "shift", ahead(a, d - b),
    op == "termwise", ahead(a, d) * ahead(b, d),
    op == "product" && asRational(a), aheadOfMultiple(e, asRational(a), b, d),
    op == "product" && asRational(b), aheadOfMultiple(e, asRational(b), a, d),
    check(0, "the equations are linear"));
}

\\ The numerator and the denominator of a series that is known to be rational; else 0.
asRational(e) = my(known); if (!isName(e) && e[1] == "terms", [e[2], 1], mapisdefined(rationals, e, &known), known, 0);

\\ The series e is p / q times another.
aheadOfMultiple(e, fraction, other, d) = {
  my(p = Vecrev(fraction[1]), q = Vecrev(fraction[2]));
  if (d < 0 && #q > 1, return(symbol([e, d])));
  (sum(j = 1, #p, if (p[j], p[j] * ahead(other, d - j + 1))) - sum(j = 2, #q, if (q[j], q[j] * ahead(e, d - j + 1)))) / q[1];
}

\\ A row for each monomial in the unknown terms, with its coefficient in each polynomial.
coefficients(polynomials) = {
  my(unknowns = [s | s <- variables(polynomials), s != 'n]);
  if (!#unknowns, return(Mat(polynomials)));
  my(s = unknowns[1], degree = vecmax([max(0, poldegree(p, s)) | p <- polynomials]));
  matconcat(vectorv(degree + 1, i, coefficients([simplify(polcoef(p, i - 1, s)) | p <- polynomials])));
}

\\ The terms of e at n, n + 1, ... are soon linearly dependent. That is a recurrence, so enough zeros force all the rest.
vanishes(e, from, claim) = {
  my(shifts = [], kernel);
  valid = from; expanded = Map();
  for (i = from, from + 3, check(term(e, i) == 0, claim));
  until (#kernel, shifts = concat(shifts, [simplify(ahead(e, #shifts))]); kernel = matker(coefficients(shifts)));
  my(relation = kernel[, 1] / kernel[#shifts, 1], divisor = lcm([denominator(simplify(c), 'n) | c <- relation]));
  for (i = from, max(valid, pastRoots(divisor)) + #shifts - 2, check(term(e, i) == 0, claim));
}

\\ F starts with these terms, and then satisfies the recurrence. If F is algebraic, a differential equation shows that.
algebraics = Map();
recurrence(F, c, initial) = {
  firstTerms(F, initial);
  if (mapisdefined(algebraics, F) && !mapisdefined(recurrences, F), differential(F, c, mapget(algebraics, F), pointedRoot));
  vanishes(Plus([Times(Shift(F, j - 1), c[j]) | j <- [1..#c], c[j]]), #initial, Str("the recurrence of ", F));
  establish(F, c, #initial);
}

rational(F, p, q) = {
  vanishes(Plus([Product(Terms(q), F), Terms(-p)]), 0, Str(F, " is that rational function"));
  mapput(rationals, F, [p, q]);
}

equal(F, G, from) = {
  my([c, first] = mapget(recurrences, F), [other, second] = mapget(recurrences, G));
  check(c == other, Str(F, " and ", G, " have one recurrence"));
  for (i = from, vecmax([first, second, from + #c - 1]) - 1, check(term(F, i) == term(G, i), Str("they agree at n = ", i)));
}
