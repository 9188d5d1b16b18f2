\\ Recurrences from generating functions. To point a series is to multiply its nth term by n, which is x * d/dx.

T = varhigher("T");

\\ The series whose nth term is c0(n) * f(n) + c1(n) * f(n - 1) + ..., where `pointed` points f.
applied(c, f, pointed) = {
  my(total = 0);
  c = vector(#c, j, at(c[j], 'n + j - 1));
  for (i = 0, vecmax([max(0, poldegree(p, 'n)) | p <- c]),
    if (i, f = pointed(f));
    total += f * Polrev([polcoef(p, i, 'n) | p <- c], 'x));
  total;
}

\\ If the recurrence makes a polynomial of the series of F, it holds past the degree of that.
differential(F, c, f, pointed) = {
  my(rest = simplify(lift(applied(c, f, pointed))));
  check(isPolynomial(rest) && #setminus(Set(variables(rest)), ['x]) == 0, Str("the differential equation of ", F));
  establish(F, c, #Vec(rest));
}

\\ For a rational function of x and T, modulo the polynomial of T.
pointedRoot(f) = 'x * (deriv(f.pol, 'x) - deriv(f.pol, T) * Mod(deriv(f.mod, 'x), f.mod) / deriv(f.mod, T));

\\ The value of a series where T is a root of P, if the names have theirs.
element(e, P) = {
  if (isName(e),
    if (!mapisdefined(algebraics, e), mapput(algebraics, e, rightSide(e, P)));
    return(mapget(algebraics, e)));
  my(op = e[1], a = e[2], b = e[#e]);
  Mod(0, P) + if (op == "terms", a,
    op == "plus", vecsum([element(part, P) | part <- a]),
    op == "times", applied([b], element(a, P), pointedRoot),
    op == "over" && type(b) == "t_INT", element(a, P) / b,
    op == "shift", (element(a, P) - truncated(a, max(0, -b))) * 'x^b,
    op == "product", element(a, P) * element(b, P),
    check(0, "the equations are algebraic"));
}

rightSide(F, P) = my([given, e] = mapget(equations, F)); element(e, P) - truncated(e, #given) + Polrev(given, 'x);

\\ The terms that all the shifts in a series drop.
dropped(e) = if (type(e) != "t_VEC" || !#e, 0, vecsum(apply(dropped, e)) + if (e[1] === "shift", max(0, -e[3])));

\\ P has a root T that starts as `root` does, by Hensel's lemma. The pairs give names a value in T and S = dP/dT. If those values
\\ satisfy the equations, and start as the names do, they are the names, since each later term follows from the earlier ones.
algebraic(P, root, pairs) = {
  my(slope = deriv(P, T), names = Vec(equations), count, values);
  algebraics = Map();
  foreach (pairs, pair, mapput(algebraics, pair[1], Mod(0, P) + substvec(pair[2], [T, 'S], [Mod(T, P), Mod(slope, P)])));
  foreach (pairs, pair, check(rightSide(pair[1], P) == element(pair[1], P), Str("the equation of ", pair[1], " in T")));
  my(given = vecmax([max(#mapget(equations, F)[1], lowest(F) % NEVER) | F <- names]));
  my(needed = 1 + given + vecsum([dropped(mapget(equations, F)[2]) | F <- names]));
  count = needed;
  until (#values && vecmin([serprec(value, 'x) | value <- values]) >= needed,
    count *= 2; values = [];
    my(start = substvec(root, variables(root), [truncated(F, count) | F <- variables(root)]));
    my(lost = valuation(subst(slope, T, start) + O('x^count), 'x));
    check(subst(P, T, start + O('x^count)) == 0, "T is a root of its polynomial");
    if (count > 2 * lost,
      start += O('x^(count - lost));
      values = [substvec(pair[2], [T, 'S], [start, subst(slope, T, start)]) - truncated(pair[1], count) + O('x^count) | pair <- pairs]));
  check(vecmin([valuation(value, 'x) | value <- values]) >= needed, "the values in T start as their names do");
}

\\ F is the product of two names. Their recurrences are differential equations, which reduce each pointed form to lower ones.
product(F, c) = {
  my([given, e] = mapget(equations, F), unknowns = [], images = [], value = 1);
  check(!#given && e[1] == "product", Str(F, " is a product"));
  foreach ([2, 3], side,
    my(G = e[side], [own, from] = mapget(recurrences, G), degree = vecmax([max(0, poldegree(p, 'n)) | p <- own]));
    my(forms = vector(degree + 1, i, symbol([side, i])), last = forms[degree + 1]);
    my(rest = truncated(Plus([Times(Shift(G, j - 1), own[j]) | j <- [1..#own]]), from));
    my(zero = applied(own, forms[1], f -> substvec(f, forms[1..degree], forms[2..degree + 1])) - rest);
    forms[degree + 1] = -polcoef(zero, 0, last) / polcoef(zero, 1, last);
    unknowns = concat(unknowns, forms[1..degree]); images = concat(images, forms[2..degree + 1]);
    value *= forms[1]);
  differential(F, c, value, f -> 'x * deriv(f, 'x) + sum(i = 1, #unknowns, deriv(f, unknowns[i]) * images[i]));
}
