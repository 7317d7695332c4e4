/* Replays a run from standard input on an exported scheduler, and prints its decisions. */
#include <stdio.h>
#define bus_DECLARATIONS_ONLY
#include "bus.c"

/* Each loop is its number of states and then those, or 0 and then its region. */
static int read_regions(int *regions) {
	for (int i = 0; i < bus_LOOPS; i++) {
		int dim;
		double x[8];
		if (scanf("%d", &dim) != 1 || (dim == 0 && scanf("%d", &regions[i]) != 1)) return 0;
		for (int j = 0; j < dim; j++)
			if (scanf("%lf", &x[j]) != 1) return 0;
		if (dim > 0) regions[i] = bus_region(i, x);
		printf("%d ", regions[i]);
	}
	return 1;
}

static void unpack(int mask, unsigned char *samples) {
	for (int i = 0; i < bus_LOOPS; i++) samples[i] = (unsigned char)(mask >> i & 1);
}

int main(void) {
	bus_state s;
	int regions[bus_LOOPS], action;
	unsigned char samples[bus_LOOPS];
	if (!read_regions(regions) || !bus_start(&s, regions)) return 1;
	while (scanf("%d", &action) == 1) {
		int latest = 0;
		bus_choose(&s, samples);
		for (int i = 0; i < bus_LOOPS; i++) latest |= samples[i] << i;
		printf("\nlatest %d safe", latest);
		/* A large network has one safe action, and too many others to try them all. */
		for (int mask = bus_LOOPS > 8 ? latest & ~1 : 0; mask <= (bus_LOOPS > 8 ? latest | 1 : (1 << bus_LOOPS) - 1); mask++) {
			unpack(mask, samples);
			if (bus_safe(&s, samples)) printf(" %d", mask);
			else if (bus_advance(&s, samples, regions) != -1) return 1;
		}
		printf(" regions ");
		unpack(action, samples);
		if (!read_regions(regions)) return 1;
		printf("status %d", bus_advance(&s, samples, regions));
	}
	return 0;
}
