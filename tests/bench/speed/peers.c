/* The same loops in C with GMP. Run one as `peers NAME SIZE`. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <gmp.h>

static void factorial(long N) {
    mpz_t u;
    mpz_init_set_ui(u, 1);
    for (long n = 1; n <= N; n++) mpz_mul_ui(u, u, n + 1);
    gmp_printf("%Zd\n", u);
}

static void fibonacci(long N) {
    mpz_t a, b;
    mpz_init_set_ui(a, 1);
    mpz_init_set_ui(b, 1);
    for (long n = 2; n <= N; n++) { mpz_add(a, a, b); mpz_swap(a, b); }
    gmp_printf("%Zd\n", b);
}

static void squares(long N) {
    mpz_t u;
    mpz_init_set_ui(u, 1);
    for (long n = 1; n <= N; n++) { mpz_mul(u, u, u); mpz_add_ui(u, u, 1); }
    gmp_printf("%Zd\n", u);
}

static void partitions(long N) {
    mpz_t *p = malloc((N + 1) * sizeof *p);
    for (long n = 0; n <= N; n++) mpz_init_set_ui(p[n], n == 0);
    for (long k = 1; k <= N; k++)
        for (long n = k; n <= N; n++) mpz_add(p[n], p[n], p[n - k]);
    gmp_printf("%Zd\n", p[N]);
}

static void bell(long N) {
    mpz_t *S = malloc((N + 1) * sizeof *S);
    for (long k = 0; k <= N; k++) mpz_init_set_ui(S[k], k == 0);
    for (long n = 1; n <= N; n++) {
        for (long k = n; k >= 1; k--) { mpz_mul_ui(S[k], S[k], k); mpz_add(S[k], S[k], S[k - 1]); }
        mpz_set_ui(S[0], 0);
    }
    for (long k = 1; k <= N; k++) mpz_add(S[0], S[0], S[k]);
    gmp_printf("%Zd\n", S[0]);
}

static void catalan(long N) {
    mpz_t *C = malloc((N + 1) * sizeof *C);
    for (long n = 0; n <= N; n++) {
        mpz_init_set_ui(C[n], n == 0);
        for (long k = 0; k < n; k++) mpz_addmul(C[n], C[k], C[n - 1 - k]);
    }
    gmp_printf("%Zd\n", C[N]);
}

static void walks(long N) {
    /* Point (x, y) is stored at [x + 1][y + 1]; the border stays zero.
       After n steps only x + y <= n with x + y = n (mod 2) is reachable, so one grid suffices. */
    mpz_t (*w)[N + 3] = malloc((N + 3) * sizeof *w), s;
    for (long x = 0; x < N + 3; x++)
        for (long y = 0; y < N + 3; y++) mpz_init(w[x][y]);
    mpz_set_ui(w[1][1], 1);
    for (long n = 1; n <= N; n++)
        for (long x = 1; x <= n + 1; x++)
            for (long y = n + 2 - x; y >= 1; y -= 2) {
                mpz_add(w[x][y], w[x - 1][y], w[x + 1][y]);
                mpz_add(w[x][y], w[x][y], w[x][y - 1]);
                mpz_add(w[x][y], w[x][y], w[x][y + 1]);
            }
    mpz_init(s);
    for (long x = 1; x <= N + 1; x++)
        for (long y = N + 2 - x; y >= 1; y -= 2) mpz_add(s, s, w[x][y]);
    gmp_printf("%Zd\n", s);
}

static void modular(long N) {
    unsigned long u = 1; /* fits a machine word: no GMP needed */
    for (long n = 1; n <= N; n++) u = (u * u + 1) % 1000000007;
    printf("%lu\n", u);
}

static void drifting(long N) {
    unsigned long u = 1;
    for (long n = 1; n <= N; n++) u = (u * u + n) % 1000000007;
    printf("%lu\n", u);
}

int main(int count, char **arguments) {
    static const struct { const char *name; void (*run)(long); } loops[] = {
        {"factorial", factorial},
        {"fibonacci", fibonacci},
        {"squares", squares},
        {"partitions", partitions},
        {"bell", bell},
        {"catalan", catalan},
        {"walks", walks},
        {"modular", modular},
        {"drifting", drifting},
    };
    for (size_t at = 0; count == 3 && at < sizeof loops / sizeof *loops; at++)
        if (strcmp(arguments[1], loops[at].name) == 0) {
            loops[at].run(atol(arguments[2]));
            return 0;
        }
    return 2;
}
