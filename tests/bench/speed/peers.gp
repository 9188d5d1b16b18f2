\\ The loops that a user would write in PARI/GP. CALL names one, as in CALL='factorial_loop(10)'.

factorial_loop(N) = my(u = 1); for(n = 1, N, u *= n + 1); u;
fibonacci_loop(N) = my(a = 1, b = 1, c); for(n = 2, N, c = a + b; a = b; b = c); b;
squares_loop(N) = my(u = 1); for(n = 1, N, u = u^2 + 1); u;
sylvester_loop(N) = my(s = 2); for(n = 1, N, s = s^2 - s + 1); s;
derangements_loop(N) = my(a = 1, b = 0, c); for(n = 2, N, c = (n - 1) * (a + b); a = b; b = c); b;

catalan_loop(N) = {
  my(C = vector(N + 1));
  C[1] = 1;
  for(n = 1, N, C[n + 1] = sum(k = 0, n - 1, C[k + 1] * C[n - k]));
  C[N + 1];
}

motzkin_loop(N) = {
  my(M = vector(N + 1));
  M[1] = 1;
  for(n = 1, N, M[n + 1] = M[n] + sum(k = 0, n - 2, M[k + 1] * M[n - 1 - k]));
  M[N + 1];
}

pentanacci_loop(N) = {
  my(a = 0, b = 0, c = 0, d = 0, e = 1, f);
  for(n = 1, N, f = a + b + c + d + e; a = b; b = c; c = d; d = e; e = f);
  e;
}

fibonacci_list(N) = {
  my(a = 1, b = 1, c);
  for(n = 0, N - 1, print1(a, ", "); c = a + b; a = b; b = c);
  a;
}

print(eval(getenv("CALL")));
quit
