/* The peer of `make compare`: a fast-convolution filter bank on FFTW, the method of ka9q-radio.
   It makes the 77 channels that cbmon watches, at 16 kS/s, from cu8 that is centred on 27.5 MHz,
   and does nothing with them but add up their power. */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHANNELS 77
#define FIRST_CHANNEL_HZ (-695000)
#define SPACING_HZ 10000
/* A block is 25 ms long, and 20 ms of it are new. */
#define BLOCKS_A_SECOND 40
#define POINTS (16000 / BLOCKS_A_SECOND)
#define STALE(length) ((length) / 5)

/* Flat to 4 kHz and gone at 6, delayed by half the overlap so that what wraps round falls into it. */
static void design(float complex *filter) {
    for (int point = 0; point < POINTS; point++) {
        int bin = point < POINTS / 2 ? point : point - POINTS;
        double edge = fmin(fmax((abs(bin) * BLOCKS_A_SECOND - 4000) / 2000.0, 0), 1);
        filter[point] = (1 + cos(M_PI * edge)) / 2 * cexp(-I * M_PI * bin * STALE(POINTS) / POINTS);
    }
}

static void weigh(float complex *into, const float complex *bins, const float complex *filter) {
    for (int point = 0; point < POINTS / 2; point++) {
        into[point] = bins[point] * filter[point];
    }
}

static float energy(const float complex *samples) {
    float sum = 0;
    for (const float *part = (const float *)(samples + STALE(POINTS)); part < (const float *)(samples + POINTS); part++) {
        sum += *part * *part;
    }
    return sum;
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: compare-bank RATE WISDOM-FILE <FILE.cu8\n", stderr);
        return 2;
    }
    int length = atoi(arguments[1]) / BLOCKS_A_SECOND, stale = STALE(length), parts = 2 * (length - stale);
    float complex *block = fftwf_alloc_complex(length), *bins = fftwf_alloc_complex(length);
    float complex *filter = fftwf_alloc_complex(POINTS), *passed = fftwf_alloc_complex(POINTS);
    float complex *samples = fftwf_alloc_complex(POINTS);
    unsigned char *stored = malloc(parts);

    fftwf_import_wisdom_from_filename(arguments[2]);
    fftwf_plan analysis = fftwf_plan_dft_1d(length, block, bins, FFTW_FORWARD, FFTW_MEASURE);
    fftwf_plan synthesis = fftwf_plan_dft_1d(POINTS, passed, samples, FFTW_BACKWARD, FFTW_MEASURE);
    fftwf_export_wisdom_to_filename(arguments[2]);
    design(filter);
    memset(block, 0, length * sizeof *block);

    double total = 0;
    while (fread(stored, parts, 1, stdin) == 1) {
        memcpy(block, block + length - stale, stale * sizeof *block);
        /* Every other sample changes sign, which puts the centre in the middle of the bins. */
        float *fresh = (float *)(block + stale);
        for (int part = 0; part < parts; part++) {
            fresh[part] = (stored[part] - 127.5f) * (1 - (part & 2));
        }
        fftwf_execute(analysis);
        for (int channel = 0; channel < CHANNELS; channel++) {
            const float complex *middle = bins + length / 2 + (FIRST_CHANNEL_HZ + channel * SPACING_HZ) / BLOCKS_A_SECOND;
            weigh(passed, middle, filter);
            weigh(passed + POINTS / 2, middle - POINTS / 2, filter + POINTS / 2);
            fftwf_execute(synthesis);
            total += energy(samples);
        }
    }
    printf("%g\n", total);
    return 0;
}
