// A 3x3 convolution that commutes with both mirrors, in a quarter of the multiplications. See mirrored.py.
// Arrays are (4 mirror images, GROUP, HEIGHT, ROW). A row interleaves BATCH pictures, and beyond it is zero.
// The compiler is given GROUP, a multiple of 4, HEIGHT, BATCH, and ROW, a multiple of SPAN.
#include <string.h>

#define EACH(i, count) for (int i = 0; i < (count); i++)
#define AT(address) (*(Vector *)(address))
#define LANES 8
#define EDGE ((BATCH + LANES - 1) / LANES * LANES)  // zeros beside a row, in whole vectors
#define SPAN 96  // of a row at a time, so that its terms stay in the first cache
#define PLANE (HEIGHT * ROW)
#define TERMS (9 * GROUP)

typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int Mask __attribute__((vector_size(4 * LANES)));
typedef float Row[4][GROUP][ROW + 2 * EDGE];

static _Alignas(64) Row rows[3], sums, partners;
static _Alignas(64) float terms[TERMS][SPAN];

// From four mirror images to four parities, or back. Either way it doubles their length.
static inline void butterfly(Vector v[4]) {
    Vector a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3];
    v[0] = a + c, v[1] = b + d, v[2] = a - c, v[3] = b - d;
}

static inline Vector where_positive(Vector value, Vector gate) { return (Vector)((Mask)value & (gate > 0)); }

static void read_row(Row row, const float *source, const float *gate, int y) {
    if (y < 0 || y == HEIGHT) {
        memset(row, 0, sizeof(Row));
        return;
    }
    EACH(k, GROUP) for (int x = 0; x < ROW; x += LANES) {
        Vector v[4];
        EACH(image, 4) {
            int at = (image * GROUP + k) * PLANE + y * ROW + x;
            v[image] = gate ? where_positive(AT(source + at), AT(gate + at)) : AT(source + at);
        }
        butterfly(v);
        EACH(parity, 4) AT(&row[parity][k][EDGE + x]) = v[parity];
    }
}

static void write_row(float *result, int rectify, int y) {
    EACH(k, GROUP) for (int x = 0; x < ROW; x += LANES) {
        Vector v[4];
        EACH(parity, 4) v[parity] = AT(&sums[parity][k][x]);
        butterfly(v);
        EACH(image, 4) {
            int at = (image * GROUP + k) * PLANE + y * ROW + x;
            AT(result + at) = rectify ? where_positive(v[image], v[image]) : v[image];
        }
    }
}

// Three neighbours as their middle, their outer sum or their outer difference.
static inline Vector fold(int way, Vector before, Vector middle, Vector after) {
    if (way == 0) return middle;
    if (way == 1) return before + after;
    return before - after;
}

// The folded neighbourhoods that have this parity. A difference changes its channel's.
static void gather_terms(int parity, int start, Row above, Row level, Row below) {
    _Pragma("GCC unroll 3") EACH(i, 3) _Pragma("GCC unroll 3") EACH(j, 3) EACH(k, GROUP) {
        int from = parity ^ (2 * (i == 2) + (j == 2));
#define COLUMN(x) fold(i, AT(&above[from][k][x]), AT(&level[from][k][x]), AT(&below[from][k][x]))
        for (int x = 0, at = EDGE + start; x < SPAN; x += LANES, at += LANES)
            AT(&terms[(3 * i + j) * GROUP + k][x]) = fold(j, COLUMN(at - BATCH), COLUMN(at), COLUMN(at + BATCH));
    }
}

// Both products work on 4 by 3 vectors at a time, which fill the registers of AVX2.
static void weigh_terms(int parity, int start, const float block[GROUP][TERMS]) {
    for (int x = 0; x < SPAN; x += 3 * LANES) for (int k = 0; k < GROUP; k += 4) {
        Vector sum[4][3] = {0};
        EACH(t, TERMS) EACH(a, 4) EACH(b, 3) sum[a][b] += block[k + a][t] * AT(&terms[t][x + b * LANES]);
        EACH(a, 4) EACH(b, 3) AT(&sums[parity][k + a][start + x + b * LANES]) = sum[a][b];
    }
}

static void correlate_terms(int parity, int start, Vector block[GROUP][TERMS]) {
    for (int t = 0; t < TERMS; t += 3) for (int k = 0; k < GROUP; k += 4) {
        Vector sum[4][3] = {0};
        for (int x = 0; x < SPAN; x += LANES)
            EACH(a, 4) EACH(b, 3) sum[a][b] += AT(&partners[parity][k + a][EDGE + start + x]) * AT(&terms[t + b][x]);
        EACH(a, 4) EACH(b, 3) block[k + a][t + b] += sum[a][b];
    }
}

// Forward, the last three are null. Backward, `source` is the gradient, `gate` is the layer's output if that was
// rectified, `partner` is its input, and the blocks' gradient is added to `slopes`, lane by lane.
void convolve(int rectify, const float *source, const float blocks[4][GROUP][TERMS], float *result,
              const float *gate, const float *partner, Vector slopes[4][GROUP][TERMS]) {
    read_row(rows[0], source, gate, -1);
    read_row(rows[1], source, gate, 0);
    EACH(y, HEIGHT) {
        read_row(rows[(y + 2) % 3], source, gate, y + 1);
        if (partner) read_row(partners, partner, 0, y);
        EACH(parity, 4) for (int start = 0; start < ROW; start += SPAN) {
            gather_terms(parity, start, rows[y % 3], rows[(y + 1) % 3], rows[(y + 2) % 3]);
            weigh_terms(parity, start, blocks[parity]);
            if (partner) correlate_terms(parity, start, slopes[parity]);
        }
        write_row(result, rectify, y);
    }
}
