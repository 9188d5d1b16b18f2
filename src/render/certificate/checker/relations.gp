\\ Relations between generating functions. A value is a polynomial, over the rational functions of x, in symbols for series.
\\ The symbol of [F, i, j] is the series of F with its nth term times n^i, and then with x^j in place of x.

keys = Map(); solved = Map();
unknown(F, i, j) = my(s = symbol([F, i, j])); mapput(keys, s, [F, i, j]); s;
unknowns(f) = [s | s <- variables(simplify(f)), mapisdefined(keys, s)];
isInX(f) = isExact(f) && #setminus(Set(variables(simplify(f))), ['x]) == 0;

\\ With `point` in place of x, and image(F, i, j) in place of each symbol.
mapped(f, point, image) = my(s = unknowns(f)); substvec(f, concat(s, ['x]), concat([call(image, mapget(keys, t)) | t <- s], [point]));

\\ The data writes F for the symbol of its series, and this puts the symbol in its place.
named(f) = my(names = Vec(equations)); simplify(substvec(f, names, [unknown(F, 0, 1) | F <- names]));

\\ x * df/dx, and f(x^m).
D(f) = {
  f = named(f);
  my(total = 'x * deriv(f, 'x));
  foreach (unknowns(f), s, my([F, i, j] = mapget(keys, s)); total += deriv(f, s) * j * unknown(F, i + 1, j));
  total;
}
At(f, m) = check(m > 0, "a power is positive"); mapped(named(f), 'x^m, (F, i, j) -> unknown(F, i, j * m));

value(e) = {
  if (isName(e), return(if (mapisdefined(solved, e), mapget(solved, e), unknown(e, 0, 1))));
  my(op = e[1], a = e[2], b = e[#e]);
  if (op == "terms", a,
    op == "plus", vecsum(apply(value, a)),
    op == "times", my(f = value(a)); fold((total, c) -> D(total) + c * f, concat([0], Vec(b))),
    op == "over" && type(b) == "t_INT", value(a) / b,
    op == "shift", (value(a) - truncated(a, max(0, -b))) * 'x^b,
    op == "inflate", At(value(a), b),
    op == "product", value(a) * value(b),
    check(0, "the equations are polynomial"));
}

\\ The value that the equation of F makes zero.
residual(F) = {
  my([given, e] = mapget(equations, F), left = F, count = #given);
  if (!isName(e) && e[1] == "over" && poldegree(e[3]) > 0, left = Times(F, e[3]); count = max(count, pastRoots(e[3])); e = e[2]);
  e = Plus([left, Times(e, -1)]);
  simplify(value(e) - truncated(e, count));
}

\\ The equations of some names are linear, and these functions of x are their only solution.
solution(names, functions) = {
  my(s = [unknown(F, 0, 1) | F <- names], zeros = apply(residual, names), slopes = simplify(matrix(#s, #s, i, j, deriv(zeros[i], s[j]))));
  check(isInX(slopes) && matdet(slopes) != 0 && isInX(functions) && substvec(zeros, s, functions) == 0, Str("the solution for ", names));
  for (i = 1, #names, mapput(solved, names[i], functions[i]));
}

\\ The first terms of a value. Its coefficients must have no pole at x = 0.
expansion(f, count) = {
  f = simplify(f);
  if (type(f) == "t_POL" && mapisdefined(keys, variable(f)),
    my([F, i, j] = mapget(keys, variable(f)), s = subst(truncated(Times(F, 'n^i), count), 'x, 'x^j));
    return(fold((total, c) -> total * s + c, [expansion(c, count) | c <- Vec(f)])));
  check(isInX(f) && valuation(f, 'x) >= 0, "a coefficient is a power series");
  f + O('x^count);
}

\\ Suppose that no relation has a term before x^n, where n > 0, and let v be the column of their nth terms. Each step below
\\ finds a row r, with entries that are polynomials in n, for which r * v = 0.
relations(list) = claims = named(list); rows = List();
g(i) = vector(#claims, j, i == j);

\\ A combination of the relations is written with g(1), g(2), ... This is its value.
combined(c) = if (c === 0, 0, named(c) * claims~);

\\ The value f is the combination c. So it has no term before x^n, and its nth term is this row times v.
nth(f, c) = {
  check(simplify(f - combined(c)) == 0, Str("a combination in step ", #rows + 1));
  if (c === 0, vector(#claims), [simplify(polcoef(expansion(p, 1), 0, 'x)) | p <- named(c)]);
}

byCancelling(c) = listput(rows, nth(0, c));
byEquation(F, multiple, c) = check(isInX(multiple), "a multiple is a function of x"); listput(rows, nth(multiple * residual(F), c));
byDerivative(c, image) = my(f = combined(c)); listput(rows, nth(D(f), image) - 'n * nth(f, c));
byInflating(m, c, image) = my(f = combined(c)); check(m > 1, "a power is not 1"); nth(f, c); listput(rows, nth(At(f, m), image));

operands(F) = my([given, e] = mapget(equations, F)); check(!#given && e[1] == "divisors", Str(F, " is a sum over divisors")); e[2..3];

\\ Two sums over divisors differ at n only by their summands for d = n and d = 1.
byOperands(F, G, whole, left, right) = {
  my([a, b] = operands(F), [p, q] = operands(G));
  listput(rows, nth(value(F) - value(G), whole) - term(b, 1) * nth(value(a) - value(p), left) - term(p, 1) * nth(value(b) - value(q), right));
}

\\ The value of OverDivisors(f, u), if f has no constant term. L(h) is OverDivisors(h, x / (1 - x)), a Lambert series.
spread(f, u) = check(isInX(u) && isPolynomial(u), "a weight is a polynomial"); sum(m = 1, #Vec(u) - 1, polcoef(u, m, 'x) * At(f, m));
lambert(u) = spread('x / (1 - 'x), u);

\\ If F is OverDivisors(a, b), and b is L(u) plus a polynomial f, then F - spread(a, f) = L(spread(a, u)). Each part is [weight, F, u].
\\ With L(p), they add up to `total` = L(h). If h has no term before x^n, the two have the same nth term.
byLambert(parts, p, whole, inner) = {
  my(total = lambert(p), h = p);
  foreach (parts, part,
    my([weight, F, u] = part, [a, b] = operands(F));
    check(type(weight) == "t_INT", "a weight is a number");
    a = value(a) - term(a, 0);
    total += weight * (value(F) - spread(a, simplify(value(b) - lambert(u))));
    h += weight * spread(a, u));
  listput(rows, nth(total, whole) - nth(h, inner));
}

\\ Past the roots of the determinant, v is 0. So by induction the relations are 0, and with them F - G but for its first terms.
conclusion(F, G, from, c) = {
  my(difference = Plus([F, Times(G, -1)]));
  check(#rows == #claims, "there is a step for each relation");
  my(start = max(1, pastRoots(simplify(matdet(matrix(#rows, #rows, i, j, rows[i][j]))))));
  for (i = 1, #claims, check(expansion(claims[i], start) == 0, Str("relation ", i, " below x^", start)));
  nth(value(difference) - truncated(difference, from), c);
}
