// The HARQ functionality of HS-DSCH, after TS 25.212 4.5.4, as a design for `harq regress --dut`.
// docs/your-program.md defines the lines that it reads and prints.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BITS = 3 * 42252 };

static const int a[3] = {1, 2, 1};
static char request[4096] = " ";
static char streams[3][MOST_BITS], matched[MOST_BITS];

static long field(const char* name) {
    char key[32];
    snprintf(key, sizeof key, " %s=", name);
    const char* found = strstr(request, key);
    if (!found) exit(1);
    return atol(found + strlen(key));
}

// The pattern of 4.2.7.5, which turns the x bits of a stream into n.
static void match(char* bits, long x, long n, long e_ini, int a) {
    long e = e_ini, e_plus = a * x, e_minus = a * labs(x - n), count = 0;
    for (long m = 0; m < x; m++) {
        int copies = 1;
        for (e -= e_minus; e <= 0; e += e_plus) copies += n > x ? 1 : -1;
        while (copies-- > 0) matched[count++] = bits[m];
    }
    memcpy(bits, matched, n);
}

static void answer(long n_sys) {
    long n_ir = field("n_ir"), n_data = field("n_data"), columns = field("symbols");
    long s = field("s"), r = field("r"), r_max = field("r_max");
    long parity = n_ir && n_ir < 3 * n_sys ? n_ir - n_sys : 2 * n_sys;
    long x[3] = {n_sys, parity / 2, parity - parity / 2}, sent[3], place[3] = {0};
    int repeats = n_data > n_sys + parity;

    if (repeats) sent[0] = n_sys * n_data / (n_sys + 2 * x[1]);
    else if (s) sent[0] = n_data < n_sys ? n_data : n_sys;
    else sent[0] = n_data > parity ? n_data - parity : 0;
    sent[1] = (n_data - sent[0]) / 2;
    sent[2] = n_data - sent[0] - sent[1];
    for (int t = 0; t < 3; t++) {
        long e_plus = a[t] * x[t];
        long shift = (repeats * s + 2 * r) * e_plus / (2 * r_max);
        match(streams[t], n_sys, x[t], n_sys, a[t]);
        match(streams[t], x[t], sent[t], (x[t] - shift - 1 + e_plus) % e_plus + 1, a[t]);
    }

    // Bit collection: the systematic bits fill the upper rows, and the parity streams take turns.
    printf("ok");
    for (long column = 0, turn = 1; column < columns; column++)
        for (long row = 0; row < n_data / columns; row++) {
            int t = row < sent[0] / columns + (column < sent[0] % columns) ? 0 : (turn = 3 - turn);
            printf(" %d", streams[t][place[t]++]);
        }
    printf("\n");
    fflush(stdout);
}

int main(void) {
    if (scanf("harq 1%4000[^\n]", request + 1) != 1) return 1;
    puts("harq 1");
    while (scanf(" %4000[^\n]", request + 1) == 1) {
        long values = field("values");
        for (int n = 0, bit; n < values; n++) {
            if (scanf("%d", &bit) != 1) return 1;
            streams[n % 3][n / 3] = (char)bit;
        }
        answer(values / 3);
    }
}
