\\ Creative telescoping. The summand is F = p * H * s: a polynomial, the factors that have recurrences of order 1, and at most
\\ one other factor s, for which k is first changed so that s depends on k alone. With G = H * (R1 * s(k) + R2 * s(k + 1) + ...),
\\
\\   c0(n) * F(n, k) + c1(n) * F(n - 1, k) + ... = G(n, k + 1) - G(n, k).
\\
\\ That is summed between two cuts, where each factor is regular and R has no pole. The summands between a cut and its end of the
\\ range are added one by one, for each residue class of n. The operator for the ends must take what is left to 0.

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

\\ The factors at the point [n, k] + step, with s read so much further.
factorsNear(factors, point, step, further) = {
  my(moved(index) = polcoef(index, 1, 'n) * step[1] + polcoef(index, 1, 'k) * step[2]);
  vecprod([near(f, at(f[1][2], point[1], point[2]), simplify(moved(f[1][2])) + further * (#f[2] > 2)) | f <- factors]);
}

\\ The first k of the range, or the first past it, for an n that is linear in t.
edge(bound, is_upper, N) = {
  my(value = at(bound, N), constant = polcoef(value, 0, 't));
  simplify(value - constant + if (is_upper, floor(constant) + 1, ceil(constant)));
}

telescoping(S, c, R, ends = [1]) = {
  my([given, e] = mapget(equations, S), stride = 1, reach = #c - 1, from = reach + #ends - 1, claim = Str("the sum ", S));
  if (e[1] == "inflate", stride = e[3]; e = e[2]);
  check(!#given && e[1] == "sum", claim);
  my(bounds = e[2..3], p = e[4], factors = apply(withRecurrence, e[5]), general = [f | f <- factors, #f[2] > 2]);
  check(#general <= 1 && #R == if (#general, #general[1][2] - 1, 1), claim);
  if (#general,
    my(index = general[1][1][2], way = simplify(polcoef(index, 1, 'k)), pace = simplify(polcoef(index, 1, 'n)));
    my(old = way * ('k - pace * 'n));
    check(way^2 == 1, claim);
    bounds = [way * bound + pace * 'n | bound <- if (way > 0, bounds, Vecrev(bounds))];
    p = at(p, 'n, old);
    for (i = 1, #factors, factors[i][1][2] = at(factors[i][1][2], 'n, old)));

  my(F(point, step) = at(p, point[1] + step[1], point[2] + step[2]) * factorsNear(factors, point, step, 0));
  my(G(point, step) = sum(i = 1, #R, at(R[i], point[1] + step[1], point[2] + step[2]) * factorsNear(factors, point, step, i - 1)));
  expanded = Map();
  check(sum(j = 0, reach, c[j + 1] * F(['n, 'k], [-j, 0])) == G(['n, 'k], [0, 1]) - G(['n, 'k], [0, 0]), Str("the identity of ", claim));

  \\ These are not 0 where each factor is regular from n - reach to n.
  my(regular = 1);
  foreach ([f | f <- factors, #f[2] == 2], f,
    my(farthest = -reach * simplify(polcoef(f[1][2], 1, 'n)));
    for (d = min(farthest, 0) + 1, max(farthest, 0), regular *= at(f[2][1] * f[2][2], f[1][2] + d)));
  foreach (R, r, check(isPolynomial(simplify(r * regular)), Str("the poles of ", claim)));

  my(period = denominator([simplify(polcoef(bound, 1, 'n)) | bound <- bounds]));
  for (residue = 0, period - 1,
    my(N = period * 't + residue, cuts = [0, 0]);
    valid = 0;
    for (end = 1, 2,
      my(inward = 3 - 2 * end, K = edge(bounds[end], end - 1, N), pace = polcoef(K, 1, 't), left = 0);
      K += inward * vecmax([inward * simplify(edge(bounds[end], end - 1, N - j) - K) | j <- [0..reach]]);
      foreach (factors, f, foreach ([0, reach], j,
        my(index = at(f[1][2], N - j, K), step = inward * simplify(polcoef(f[1][2], 1, 'k)));
        if (type(index) == "t_INT" && step > 0 && index < f[3], K += inward * ceil((f[3] - index) / step))));
      cuts[end] = K;
      for (lag = 0, #ends - 1, if (ends[lag + 1],
        check(lag % period == 0, claim);
        my(back = [-lag, -pace * lag / period]);
        foreach (factors, f, foreach ([0, reach], j, require(f, at(f[1][2], N - lag - j, K + back[2]))));
        left += at(ends[lag + 1], N) * (G([N, K], back) + sum(j = 0, reach,
          my(gap = simplify(edge(bounds[end], end - 1, N - lag - j) - K - back[2]));
          -inward * at(c[j + 1], N - lag) * sum(i = min(gap, 0), max(gap, 0) - 1, F([N, K], back + [-j, i]))))));
      check(left == 0, Str("the ends of ", claim)));
    my(width = subst(cuts[2] - cuts[1], 't, 't - (#ends - 1) / period));
    check(polcoef(width, 1, 't) > 0, claim);
    from = max(from, subst(N, 't, max(valid, ceil(-polcoef(width, 0, 't) / polcoef(width, 1, 't))))));

  my(whole = vector(stride * (reach + #ends - 1) + 1));
  for (i = 1, #ends, for (j = 1, #c, whole[stride * (i + j - 2) + 1] += at(ends[i] * at(c[j], 'n - i + 1), 'n / stride)));
  while (whole[#whole] == 0, whole = whole[1..#whole - 1]);
  establish(S, whole, stride * from);
}
