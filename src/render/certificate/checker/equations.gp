\\ A series is a name, or one of these. Each comment gives the nth term, where a and b are those of the operands.

Terms(p) = ["terms", polynomial(p, ['x])];                  \\ the coefficient of x^n in p
Plus(parts) = ["plus", parts];                              \\ the sum of those of the parts
Times(a, p) = ["times", a, polynomial(p, ['n])];            \\ a(n) * p(n)
Over(a, p) = ["over", a, polynomial(p, ['n])];              \\ a(n) / p(n), or 0 where p(n) is 0
Shift(a, j) = ["shift", a, j];                              \\ a(n - j), or 0 if n < j
Inflate(a, j) = ["inflate", a, j];                          \\ a(n / j), or 0 if j does not divide n
Product(a, b) = ["product", a, b];                          \\ the sum of a(j) * b(n - j)
Termwise(a, b) = ["termwise", a, b];                        \\ a(n) * b(n)
OverDivisors(a, b) = ["divisors", a, b];                    \\ the sum of a(d) * b(n / d) over the divisors d of n

\\ The sum of p(n, k) times the factors, over the whole numbers k from low to high.
Summed(low, high, p, factors) = ["sum", polynomial(low, ['n]), polynomial(high, ['n]), polynomial(p, ['n, 'k]), factors];

\\ Each factor is a function of its index m. It is 0 where it has no value.
Factorial(m, e) = ["factorial", m, e];                      \\ m!^e
Power(m, c) = ["power", m, c];                              \\ c^m
Reciprocal(m, p) = ["reciprocal", m, polynomial(p, ['x])];  \\ 1 / p(m)
Term(m, a) = ["term", m, a];                                \\ a(m)

isName(e) = type(e) == "t_POL";

equations = Map(); valuations = Map(); counted = Map(); values = Map();
NEVER = 10^18; isStale = 0;

equation(F, given, e) = {
  check(!mapisdefined(equations, F) && isExact(given), Str(F, " has one equation, with exact terms"));
  mapput(equations, F, [given, e]); mapput(valuations, F, NEVER); mapput(counted, F, 0);
  isStale = 1;
}

\\ No term before this one is other than 0.
lowest(e) = {
  if (isStale, isStale = 0; findValuations());
  if (isName(e), return(mapget(valuations, e)));
  my(op = e[1]);
  min(NEVER, if (op == "terms", valuation(e[2], 'x),
    op == "plus", vecmin(concat([NEVER], apply(lowest, e[2]))),
    op == "sum", 0,
    lowest(e[2]) == NEVER, NEVER,
    op == "times" || op == "over", lowest(e[2]),
    op == "shift", max(0, lowest(e[2]) + e[3]),
    op == "inflate", lowest(e[2]) * e[3],
    op == "product", lowest(e[2]) + lowest(e[3]),
    max(lowest(e[2]), lowest(e[3]))));
}

findValuations() = {
  my(changed);
  until (!changed, changed = 0;
    foreach (Vec(equations), F,
      my([given, e] = mapget(equations, F), nonzero = select(value -> value != 0, given, 1));
      my(found = if (#nonzero, nonzero[1] - 1, max(#given, lowest(e))));
      if (found < mapget(valuations, F), mapput(valuations, F, found); changed = 1)));
}

factorAt(f, m) = {
  if (f[1] == "factorial", if (m < 0, 0, m!^f[3]),
    f[1] == "power", f[3]^m,
    f[1] == "reciprocal", my(p = subst(f[3], 'x, m)); if (p, 1 / p, 0),
    term(f[3], m));
}

at(f, i, j = 'k) = simplify(substvec(f, ['n, 'k], [i, j]));

\\ The ith term. That of a name is found from earlier terms only. So only one solution has no term before those of `lowest`.
term(e, i) = {
  if (i < 0, return(0));
  if (isName(e), return(termOfName(e, i)));
  my(op = e[1], a = e[2], b = e[#e]);
  if (op == "terms", polcoef(a, i, 'x),
    op == "plus", vecsum([term(part, i) | part <- a]),
    op == "times", term(a, i) * at(b, i),
    op == "over", if (at(b, i), term(a, i) / at(b, i), 0),
    op == "shift", term(a, i - b),
    op == "inflate", if (i % b, 0, term(a, i / b)),
    op == "product", termOfProduct(e, i),
    op == "termwise", if (i < lowest(e), 0, term(a, i) * term(b, i)),
    op == "divisors", if (i, sumdiv(i, d, if (i / d < lowest(b), 0, term(a, d) * term(b, i / d))), 0),
    sum(j = ceil(at(a, i)), floor(at(e[3], i)), at(e[4], i, j) * vecprod([factorAt(f, at(f[2], i, j)) | f <- b])));
}

termOfProduct(e, i) = {
  my([op, a, b] = e);
  if (!mapisdefined(values, [e, i]), mapput(values, [e, i], sum(j = lowest(a), i - lowest(b), term(a, j) * term(b, i - j))));
  mapget(values, [e, i]);
}

termOfName(F, i) = {
  if (i < lowest(F), return(0));
  my([given, e] = mapget(equations, F));
  if (i < #given, return(given[i + 1]));
  for (j = max(mapget(counted, F), max(#given, mapget(valuations, F))), i,
    check(!mapisdefined(values, [F, j]), Str("term ", j, " of ", F, " follows from earlier ones"));
    mapput(values, [F, j], 0);
    mapput(values, [F, j], term(e, j));
    mapput(counted, F, j + 1));
  mapget(values, [F, i]);
}

truncated(e, count) = Polrev(vector(count, i, term(e, i - 1)), 'x);

firstTerms(F, terms) = {
  for (i = 0, #terms - 1, check(term(F, i) == terms[i + 1], Str("term ", i, " of ", F)));
}
