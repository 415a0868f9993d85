/* The peer of `make compare`: liquid-dsp's twice-oversampled bank on 2.4 MS/s of cu8 from standard
   input, with channels 10 kHz apart and 80 dB of stop band. It does nothing with them. */
#include <complex.h>
#include <liquid/liquid.h>
#include <stdio.h>

#define BRANCHES 240
#define HOPS 512

int main(void) {
    static unsigned char pairs[HOPS][BRANCHES / 2][2];
    firpfbch2_crcf bank = firpfbch2_crcf_create_kaiser(LIQUID_ANALYZER, BRANCHES, 12, 80.0f);
    float complex samples[BRANCHES / 2], channels[BRANCHES];
    for (size_t hops; (hops = fread(pairs, sizeof pairs[0], HOPS, stdin)) > 0;) {
        for (size_t hop = 0; hop < hops; hop++) {
            for (int n = 0; n < BRANCHES / 2; n++) {
                samples[n] = CMPLXF(pairs[hop][n][0] - 127.5f, pairs[hop][n][1] - 127.5f);
            }
            firpfbch2_crcf_execute(bank, samples, channels);
        }
    }
    return firpfbch2_crcf_destroy(bank);
}
