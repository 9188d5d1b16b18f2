\\ Creative telescoping. The summand is F = p * H * s: a polynomial, the factors that have recurrences of order 1, and at most
\\ one other factor s, for which k is first changed so that s depends on k alone. With G = H * (R1 * s(k) + R2 * s(k + 1) + ...),
\\
\\   c0(n) * F(n, k) + c1(n) * F(n - 1, k) + ... = G(n, k + 1) - G(n, k).
\\
\\ That is summed between two cuts, where each factor is regular and R has no pole. The summands between a cut and its end of the
\\ range are added one by one, for each residue class of n. The operator for the ends must take what is left to 0.
\\
\\ The globals `bounds`, `weight` and `factors` are those of the sum in hand, `telescoper` is c, and `fractions` is R.

\\ The coefficient of a variable in a linear form.
along(form, v) = simplify(polcoef(form, 1, v));

\\ A factor, its recurrence, and the index from which it is regular: it obeys the recurrence, whose ends are not 0.
withRecurrence(f) = {
  if (f[1] == "factorial", return([f, if (f[3] > 0, [1, -'n^f[3]], ['n^-f[3], -1]), 0]));
  if (f[1] == "power", check(f[3] != 0, "no base is 0"); return([f, [1, -f[3]], -oo]));
  if (f[1] == "reciprocal",
    my(p = subst(f[3], 'x, 'n), has_pole = pastRoots(p) || pastRoots(at(p, -'n)));
    return([f, [p, -at(p, 'n - 1)], if (has_pole, pastRoots(p), -oo)]));
  my([c, from] = mapget(recurrences, f[3]));
  if (#c == 1, [f, [1, -1], from], [f, c, max(from, pastRoots(c[#c])) - #c + 1]);
}

\\ Raises `valid` to the t from which a factor is regular at an index, which is linear in t.
require(f, index) = {
  my(pace = polcoef(index, 1, 't), short = if (f[3] == -oo, return, f[3] - polcoef(index, 0, 't)));
  check(pace > 0 || (pace == 0 && short <= 0), "each factor is regular at the cuts");
  if (pace, valid = max(valid, ceil(short / pace)));
}

\\ A factor at the index base + d: its true value if that is a number, or else in terms of its values at base, base + 1, ....
near(f, base, d) = {
  my(c = f[2], order = #c - 1, latest = if (d < 0, d + order, d), value);
  if (type(base) == "t_INT",
    check(base + d >= 0 || f[3] == -oo, "no index is negative");
    return(factorAt(f[1], base + d)));
  if (variables(base) == ['t], require(f, base + min(d, 0)));
  if (0 <= d && d < order, return(symbol([f, base, d])));
  if (!mapisdefined(expanded, [f, base, d], &value),
    c = at(c, base + latest);
    value = -sum(j = 0, order, if (latest - j != d, c[j + 1] * near(f, base, latest - j))) / c[latest - d + 1];
    mapput(expanded, [f, base, d], value));
  value;
}

\\ The factors at point + step, with s read so much further.
factorsNear(point, step, further) = {
  my(moved(index) = along(index, 'n) * step[1] + along(index, 'k) * step[2]);
  vecprod([near(f, at(f[1][2], point[1], point[2]), moved(f[1][2]) + further * (#f[2] > 2)) | f <- factors]);
}

\\ The first k of the range (1), or the first past it (2), for an n that is linear in t.
edge(end, N) = {
  my(value = at(bounds[end], N), constant = polcoef(value, 0, 't));
  simplify(value - constant + if (end == 1, ceil(constant), floor(constant) + 1));
}

\\ Sets `bounds`, `weight` and `factors` to those of a sum.
readSum(e) = {
  bounds = e[2..3]; weight = e[4]; factors = apply(withRecurrence, e[5]);
  foreach (bounds, bound, check(poldegree(bound, 'n) <= 1, "the bounds are linear"));
  foreach (e[5], f,
    my(parts = [at(f[2], 0, 0), along(f[2], 'n), along(f[2], 'k)]);
    check(f[2] == parts * [1, 'n, 'k]~ && Set(apply(type, parts)) == ["t_INT"], "each index is linear"));
  my(general = [f | f <- factors, #f[2] > 2]);
  check(#general <= 1 && #fractions == if (#general, #general[1][2] - 1, 1), "there is one fraction for each shift of s");
  if (!#general, return);
  my(way = along(general[1][1][2], 'k), pace = along(general[1][1][2], 'n), old = way * ('k - pace * 'n));
  check(way^2 == 1, "the index of s moves by 1 with k");
  bounds = [way * bound + pace * 'n | bound <- if (way > 0, bounds, Vecrev(bounds))];
  weight = at(weight, 'n, old);
  for (i = 1, #factors, factors[i][1][2] = at(factors[i][1][2], 'n, old));
}

\\ F and G at point + step, in terms of the values of the factors at that point.
summand(point, step) = at(weight, point[1] + step[1], point[2] + step[2]) * factorsNear(point, step, 0);
antidifference(point, step) = {
  sum(i = 1, #fractions, at(fractions[i], point[1] + step[1], point[2] + step[2]) * factorsNear(point, step, i - 1));
}

identityHolds() = {
  my(point = ['n, 'k], left = sum(j = 0, #telescoper - 1, telescoper[j + 1] * summand(point, [-j, 0])));
  left == antidifference(point, [0, 1]) - antidifference(point, [0, 0]);
}

\\ The coefficients of the factors' recurrences are not 0 where those are regular, at each n that the telescoper reads.
polesAreIrregular() = {
  my(nonzero = 1);
  foreach ([f | f <- factors, #f[2] == 2], f,
    my(farthest = (1 - #telescoper) * along(f[1][2], 'n));
    for (d = min(farthest, 0) + 1, max(farthest, 0), nonzero *= at(f[2][1] * f[2][2], f[1][2] + d)));
  vecprod([isPolynomial(simplify(r * nonzero)) | r <- fractions]);
}

\\ The cut at the lower end (1) or the upper one (2), for n = N. It lies inside the range at each n that the telescoper reads,
\\ and so far inside that a factor whose index is constant there is regular.
cut(end, N) = {
  my(inward = 3 - 2 * end, K = edge(end, N), reach = #telescoper - 1);
  K += inward * vecmax([inward * simplify(edge(end, N - j) - K) | j <- [0..reach]]);
  foreach (factors, f, foreach ([0, reach], j,
    my(index = at(f[1][2], N - j, K), step = inward * along(f[1][2], 'k));
    if (type(index) == "t_INT" && step > 0 && index < f[3], K += inward * ceil((f[3] - index) / step))));
  K;
}

\\ What one end leaves at n = N - lag: G at its cut, and the summands between the cut and the end.
leftover(end, N, lag) = {
  my(K = cut(end, N), back = [-lag, -lag * along(bounds[end], 'n)], reach = #telescoper - 1);
  check(type(back[2]) == "t_INT", "the operator for the ends keeps to a residue class");
  foreach (factors, f, foreach ([0, reach], j, require(f, at(f[1][2], N - lag - j, K + back[2]))));
  antidifference([N, K], back) + (2 * end - 3) * sum(j = 0, reach,
    my(gap = simplify(edge(end, N - lag - j) - K - back[2]));
    at(telescoper[j + 1], N - lag) * sum(i = min(gap, 0), max(gap, 0) - 1, summand([N, K], back + [-j, i])));
}

\\ The operator must take what each end leaves to 0, in each residue class. This gives the n from which it does.
checkEnds(ends, claim) = {
  my(period = denominator([along(bound, 'n) | bound <- bounds]), from = #telescoper + #ends - 2);
  for (residue = 0, period - 1,
    my(N = period * 't + residue, width = subst(cut(2, N) - cut(1, N), 't, 't - (#ends - 1) / period));
    valid = 0;
    for (end = 1, 2, check(sum(i = 1, #ends, if (ends[i], at(ends[i], N) * leftover(end, N, i - 1))) == 0, claim));
    check(along(width, 't) > 0, "the range grows with n");
    from = max(from, subst(N, 't, max(valid, ceil(-subst(width, 't, 0) / along(width, 't))))));
  from;
}

telescoping(S, c, R, ends = [1]) = {
  my([given, e] = mapget(equations, S), stride = 1);
  if (e[1] == "inflate", stride = e[3]; e = e[2]);
  check(!#given && e[1] == "sum", Str(S, " is a sum"));
  telescoper = polynomial(c, ['n]); fractions = R; expanded = Map();
  readSum(e);
  check(identityHolds(), Str("the telescoping identity of ", S));
  check(polesAreIrregular(), Str("the certificate of ", S, " has no pole between the cuts"));
  my(from = checkEnds(polynomial(ends, ['n]), Str("the ends of ", S)), whole = vector(stride * (#c + #ends - 2) + 1));
  for (i = 1, #ends, for (j = 1, #c, whole[stride * (i + j - 2) + 1] += at(ends[i] * at(c[j], 'n - i + 1), 'n / stride)));
  while (whole[#whole] == 0, whole = whole[1..#whole - 1]);
  establish(S, whole, stride * from);
}
