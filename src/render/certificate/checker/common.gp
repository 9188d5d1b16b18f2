\\ The rest is the checker. It is the same in every certificate.

default(debugmem, 0);
default(parisizemax, 2^31);

check(holds, claim) = if (!holds, error("not verified: ", claim));

\\ The least natural number beyond the integer roots of a polynomial in one variable.
pastRoots(p) = {
  check(p != 0, "a divisor is not zero");
  if (poldegree(p) == 0, return(0));
  vecmax(concat([0], [root + 1 | root <- nfroots(, p), type(root) == "t_INT"]));
}

isNumber(f) = type(f) == "t_INT" || type(f) == "t_FRAC";
isPolynomial(f) = if (type(f) == "t_POL", vecprod(concat([1], apply(isPolynomial, Vec(f)))), isNumber(f));

\\ Whether it is made of whole numbers and variables alone, with no floating point and no O(x^n).
isExact(f) = {
  if (type(f) == "t_RFRAC", return(isExact([component(f, 1), component(f, 2)])));
  if (setsearch(["t_COL", "t_MAT", "t_POL", "t_VEC"], type(f)), vecprod(concat([1], apply(isExact, Vec(f)))), isNumber(f));
}

\\ It gives back its argument, which must be a polynomial in these variables, or a vector of such.
polynomial(p, allowed) = {
  check(vecprod(apply(isPolynomial, concat([1], p))) && !#setminus(Set(variables(p)), Set(allowed)), Str(p, " has no pole"));
  p;
}

\\ A variable for each key, which stands for an unknown value.
symbols = Map();
symbol(key) = {
  if (!mapisdefined(symbols, key), mapput(symbols, key, varhigher(Str("s", #symbols))));
  mapget(symbols, key);
}
