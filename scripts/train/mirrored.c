// A 3x3 convolution that commutes with both mirrors, in a quarter of the multiplications. See mirrored.py.
// Arrays are (pictures, HEIGHT, WIDTH, 4 mirror images, GROUP), and are zero beyond each picture's edges.
// The compiler is given HEIGHT, WIDTH, which is a multiple of RUN, and GROUP, which is a power of two.
#include <string.h>

#define EACH(i, count) for (int i = 0; i < (count); i++)
#define UNROLLED(i, count) _Pragma("GCC unroll 16") EACH(i, count)
#define RUN 8  // pixels whose sums stay in registers
#define TERMS (9 * GROUP)
#define PAIRS (TERMS / 2)
// Hides a pointer's value from the compiler, which would otherwise spend a register on each offset from it.
#define OPAQUE(pointer) __asm__("" : "+r"(pointer))

typedef float Vector __attribute__((vector_size(4 * GROUP), aligned(4), may_alias));
typedef int Mask __attribute__((vector_size(4 * GROUP)));
typedef long long Pair __attribute__((may_alias));
typedef long long Pairs __attribute__((vector_size(4 * GROUP)));
typedef Vector Twice[2];  // (GROUP outputs, 2 terms)
typedef Twice Block[PAIRS];
typedef Vector Pixel[4];
typedef Pixel Picture[HEIGHT][WIDTH];
typedef Pixel Row[WIDTH + 2];  // with a pixel of zeros at each end

static _Alignas(64) Row rows[3], sums, partners;
static _Alignas(64) float terms[WIDTH][TERMS], products[WIDTH][GROUP][2];

// From four mirror images to four parities, or back. Either way it doubles their length.
static inline void butterfly(Pixel v) {
    Vector a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3];
    v[0] = a + c, v[1] = b + d, v[2] = a - c, v[3] = b - d;
}

static inline Vector where_positive(Vector value, Vector gate) { return (Vector)((Mask)value & (gate > 0)); }

static void read_row(Row row, const Picture source, const Picture gate, int y) {
    if (y < 0 || y == HEIGHT) {
        memset(row, 0, sizeof(Row));
        return;
    }
    EACH(x, WIDTH) {
        Pixel v;
        EACH(image, 4) v[image] = source[y][x][image];
        if (gate) EACH(image, 4) v[image] = where_positive(v[image], gate[y][x][image]);
        butterfly(v);
        EACH(parity, 4) row[x + 1][parity] = v[parity];
    }
}

static void write_row(Picture result, int rectify, int y) {
    EACH(x, WIDTH) {
        Pixel v;
        EACH(parity, 4) v[parity] = sums[x][parity];
        butterfly(v);
        if (rectify) EACH(image, 4) v[image] = where_positive(v[image], v[image]);
        EACH(image, 4) result[y][x][image] = v[image];
    }
}

// Three neighbours as their middle, their outer sum or their outer difference.
static inline Vector fold(int way, Vector before, Vector middle, Vector after) {
    if (way == 0) return middle;
    if (way == 1) return before + after;
    return before - after;
}

// The folded neighbourhoods that have this parity. A difference changes its channel's parity.
static void gather_terms(int parity, Row above, Row level, Row below) {
    EACH(x, WIDTH) UNROLLED(i, 3) UNROLLED(j, 3) {
        int from = parity ^ (2 * (i == 2) + (j == 2));
#define COLUMN(x) fold(i, above[x][from], level[x][from], below[x][from])
        *(Vector *)&terms[x][(3 * i + j) * GROUP] = fold(j, COLUMN(x), COLUMN(x + 1), COLUMN(x + 2));
    }
}

// Two neighbouring terms, repeated across a vector. Loading terms is what bounds both products below, and in
// pairs each load serves two multiplications.
static inline Vector repeated(const Pair *pair) { return (Vector)((Pairs){0} + *pair); }

static void weigh_terms(int parity, const Block block) {
    for (int x = 0; x < WIDTH; x += RUN) {
        Twice sum[RUN] = {0};
        const Pair *pair = (Pair *)terms[x];
        for (int t = 0; t < PAIRS; t++, pair++) {
            OPAQUE(pair);
            UNROLLED(r, RUN) UNROLLED(half, 2) sum[r][half] += block[t][half] * repeated(pair + r * PAIRS);
        }
        UNROLLED(r, RUN) UNROLLED(half, 2) ((Twice *)products)[x + r][half] = sum[r][half];
    }
    EACH(x, WIDTH) EACH(k, GROUP) ((float *)&sums[x][parity])[k] = products[x][k][0] + products[x][k][1];
}

static void correlate_terms(int parity, Block block) {
    EACH(x, WIDTH) EACH(k, GROUP) products[x][k][0] = products[x][k][1] = ((float *)&partners[x + 1][parity])[k];
    for (int t = 0; t < PAIRS; t += 9) {
        Twice sum[9];
        UNROLLED(r, 9) UNROLLED(half, 2) sum[r][half] = block[t + r][half];
        const Pair *pair = (Pair *)terms + t;
        for (int x = 0; x < WIDTH; x++, pair += PAIRS) {
            OPAQUE(pair);
            UNROLLED(r, 9) UNROLLED(half, 2) sum[r][half] += ((Twice *)products)[x][half] * repeated(pair + r);
        }
        UNROLLED(r, 9) UNROLLED(half, 2) block[t + r][half] = sum[r][half];
    }
}

// Forward, the last three are null. Backward, `source` is the gradient, `gate` is the layer's output if that was
// rectified, `partner` is the layer's input, and the gradient of the blocks is added to `slopes`.
void convolve(int pictures, int rectify, const Picture *source, const Block blocks[4], Picture *result,
              const Picture *gate, const Picture *partner, Block slopes[4]) {
    EACH(n, pictures) for (int y = -2; y < HEIGHT; y++) {
        read_row(rows[(y + 2) % 3], source[n], gate ? gate[n] : 0, y + 1);
        if (y < 0) continue;
        if (partner) read_row(partners, partner[n], 0, y);
        EACH(parity, 4) {
            gather_terms(parity, rows[y % 3], rows[(y + 1) % 3], rows[(y + 2) % 3]);
            weigh_terms(parity, blocks[parity]);
            if (partner) correlate_terms(parity, slopes[parity]);
        }
        write_row(result[n], rectify, y);
    }
}
